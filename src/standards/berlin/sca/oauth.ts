import { randomUUID } from "node:crypto";
import type { Client } from "../../../security/clients.ts";
import {
  type Authorization,
  type AuthorizationRequest,
  OAuthRefusal,
  type Profile,
} from "../../../security/oauth/profile.ts";
import type { Host } from "../../kit/host.ts";
import { findBasket } from "../baskets/basket.ts";
import { BerlinError } from "../errors.ts";
import { isPaymentOf } from "../payments/record.ts";
import { STANDARD } from "../settings.ts";
import { allowedApproaches } from "./approach.ts";
import type { Authorisation } from "./authorisation.ts";
import { conclude } from "./outcomes.ts";
import { openAuthorisation } from "./start.ts";
import { listAuthorisations } from "./store.ts";
import { basketSubject, cancellationSubject, paymentSubject, type Subject } from "./subject.ts";

// Implementation Guidelines, 13.1. Each is followed by a colon and the resource's id.
const SCOPES = { payment: "PIS", cancellation: "Cancel-PIS", basket: "SBS" } as const;
const NAMES: readonly string[] = Object.values(SCOPES);

export function scopeOf({ kind, subjectId }: Pick<Authorisation, "kind" | "subjectId">): string {
  return `${SCOPES[kind]}:${subjectId}`;
}

export function createProfile(services: Host): Profile {
  return {
    name: STANDARD,
    path: "/oauth/berlin",
    scopes: Object.fromEntries(NAMES.map((name) => [name, "payments"])),
    acrValues: ["urn:openbanking:psd2:sca"],
    authorize: (request) =>
      authorize(services, request).catch((error: unknown) => {
        throw error instanceof BerlinError
          ? new OAuthRefusal("invalid_request", error.message)
          : error;
      }),
    async onOutcome(_consentId, conclusion, _scopes, id = "") {
      await conclude(services, id, conclusion);
    },
  };
}

/** The request continues the newest authorisation that waits for a browser, or starts one. */
async function authorize(
  services: Host,
  { client, scopes }: AuthorizationRequest,
): Promise<Authorization> {
  const [scope = "", second] = scopes.filter((each) => NAMES.includes(`${each.split(":")[0]}`));
  const subject = second ? undefined : await subjectOf(services, client, scope);
  const [consent] = subject?.consents ?? [];
  if (!subject || !consent || scopeOf(subject) !== scope) {
    throw new OAuthRefusal(
      "invalid_scope",
      "scope must name one of the client's resources, as PIS:paymentId",
    );
  }
  if (subject.obstacle) throw subject.obstacle;
  if (!allowedApproaches({ client, services }).includes("oauth")) {
    throw new OAuthRefusal(
      "unauthorized_client",
      "the OAuth approach is not offered to this client",
    );
  }
  const waiting = (await listAuthorisations(services.database, subject)).findLast(
    ({ status, approach, confirmationCode, deadline, revocationRound }) =>
      status === "received" &&
      (approach === "oauth" || (approach === "redirect" && !confirmationCode)) &&
      deadline > services.engine.clock.now() &&
      revocationRound === subject.revocationRound,
  );
  const opening = {
    id: randomUUID(),
    approach: "oauth",
    wishes: { ...subject.wishes, psuId: undefined },
  } as const;
  const authorisation = waiting ?? (await openAuthorisation(services, client, subject, opening));
  return {
    consent,
    scopes: [scope],
    consentIds: authorisation.consentIds,
    revocationRound: authorisation.revocationRound,
    customerId: authorisation.wishes.psuId,
    isProvisional: authorisation.confirmationCode !== undefined,
    reference: authorisation.id,
  };
}

async function subjectOf(
  { engine, database }: Host,
  client: Client,
  scope: string,
): Promise<Subject | undefined> {
  const [name, id = ""] = scope.split(":");
  if (name === SCOPES.basket) {
    const basket = await findBasket(database, id);
    return basket?.clientId === client.id ? basketSubject(engine, basket) : undefined;
  }
  const consent = await engine.read.find("consent", id);
  if (!isPaymentOf(client.id, consent)) return undefined;
  return (name === SCOPES.payment ? paymentSubject : cancellationSubject)(engine, consent);
}
