import type { FastifyReply } from "fastify";
import { watchBasket } from "../baskets/deadline.ts";
import { type Call, derivedId, type Links, link } from "../call.ts";
import type { Approach } from "../settings.ts";
import { answerApproach, chooseApproach } from "./approach.ts";
import { passwordLinks, type Rendered, renderAuthorisation, renderChoices } from "./render.ts";
import { methodsOf } from "./signers.ts";
import { openAuthorisation } from "./start.ts";
import { offerMethods } from "./steps.ts";
import type { Subject } from "./subject.ts";

/** Starts a new subject's authorisation implicitly, or gives the link by which the client starts it. */
export async function offerAuthorisation(
  call: Call,
  reply: FastifyReply,
  subject: Subject,
  isSignedIn: boolean,
): Promise<Rendered> {
  const { services, client, requestId } = call;
  const { wishes, kind, subjectId, obstacle, approvedBy } = subject;
  const approach = chooseApproach(call, wishes);
  answerApproach(reply, approach);
  if (obstacle) return { _links: {} };
  if (kind === "basket") await watchBasket(services, subject);
  const start = (...names: string[]): Links =>
    Object.fromEntries(
      names.map((name) => [`startAuthorisation${name && `With${name}`}`, link(call, subject.path)]),
    );
  const opening = { id: derivedId(client.id, requestId, subjectId, kind), approach, wishes };
  const psuId = approvedBy.includes(`${wishes.psuId}`) ? undefined : wishes.psuId;

  const methods =
    isSignedIn && psuId && approach === "embedded" ? await methodsOf(services.engine, psuId) : [];
  if (methods.length > 0) {
    const opened = await openAuthorisation(services, client, subject, {
      ...opening,
      isPrepared: true,
    });
    const turn = { call, subject, authorisation: opened };
    const prepared = opened.status === "psuIdentified" ? await offerMethods(turn, methods) : opened;
    const step = prepared.method ? "TransactionAuthorisation" : "AuthenticationMethodSelection";
    return { ...(await renderChoices(call, subject, prepared)), _links: start(step) };
  }
  if (isImplicit(subject, approach)) {
    const opened = await openAuthorisation(services, client, subject, opening);
    return renderAuthorisation(call, subject, opened);
  }
  if (approach === "redirect" || approach === "oauth") return { _links: start("") };
  if (!psuId) return { _links: start("PsuIdentification") };
  return { _links: approach === "embedded" ? start(...passwordLinks(call)) : start("") };
}

/** Without a stated preference, a start is implicit where the client would have nothing to send. */
function isImplicit({ wishes, accounts, kind }: Subject, approach: Approach): boolean {
  if (accounts.some(({ approvalsRequired }) => approvalsRequired > 1)) return false;
  if (wishes.prefersExplicit !== undefined) return !wishes.prefersExplicit;
  const needsData = approach === "embedded" || (approach === "decoupled" && !wishes.psuId);
  return kind !== "cancellation" && !needsData;
}
