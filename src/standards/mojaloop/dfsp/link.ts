import { v5 } from "uuid";
import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { Credential } from "../credentials/credential.ts";
import { byStem, keyOf, type Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import type { Scopes } from "../wire/fields.ts";
import { type Envelope, errorBody, type Fault, type Message, message } from "../wire/message.ts";

export const LINK = "link";
export const TRANSFER_ACTION = "ACCOUNTS_TRANSFER";
const MAX_LINKS_PER_ACCOUNT = 10;

/** A consent request, and the consent that comes of it. The engine has one consent per scope. */
export interface Link {
  readonly stage: "authenticating" | "issued" | "registering" | "verified" | "failed" | "revoked";
  readonly pisp: string;
  readonly requestId: string;
  readonly requestDigest: string;
  readonly consentId: string;
  readonly customerId: string;
  readonly scopes: Scopes;
  readonly callbackUri: string;
  /** Set for the web channel. */
  readonly authUri?: string;
  /** What the customer's browser took back to the PISP. It is sealed, under `consentId`. */
  readonly authToken?: string;
  /** For all the steps up to a verified credential. */
  readonly deadline: Instant;
  readonly credential?: Credential;
  /** The auth service that also holds the credential. */
  readonly authService?: string;
  readonly fault?: Fault;
  readonly revokedAt?: Instant;
}

export function engineConsentId(consentId: string, address: string): string {
  // The package encodes a text itself only slowly.
  return v5(Buffer.from(address), consentId);
}

export function engineConsentIds({
  consentId,
  scopes,
}: Pick<Link, "consentId" | "scopes">): string[] {
  return scopes.map(({ address }) => engineConsentId(consentId, address));
}

export function toPisp(self: Self, { pisp, requestId }: Link, id: string): Envelope {
  return { source: self.id, destination: pisp, id, thread: requestId };
}

/** Where the consent request stands. */
export function requestAnswer(self: Self, link: Link): Message {
  const { requestId, consentId, scopes, callbackUri, authUri, fault, stage } = link;
  const envelope = toPisp(self, link, requestId);
  if (fault) return message(envelope, "PUT /consentRequests/:id/error", errorBody(fault));
  if (stage === "authenticating") {
    const authChannels = [authUri ? ("WEB" as const) : ("OTP" as const)];
    return message(envelope, "PUT /consentRequests/:id", {
      scopes,
      authChannels,
      callbackUri,
      authUri,
    });
  }
  const status = stage === "revoked" ? "REVOKED" : "ISSUED";
  return message(toPisp(self, link, consentId), "POST /consents", {
    consentId,
    consentRequestId: requestId,
    scopes,
    status,
  });
}

/** Where the consent stands. */
export function consentAnswer(self: Self, link: Link): Message {
  const envelope = toPisp(self, link, link.consentId);
  if (link.revokedAt !== undefined) {
    return message(envelope, "PATCH /consents/:id", {
      status: "REVOKED",
      revokedAt: formatInstant(link.revokedAt),
    });
  }
  if (link.stage !== "verified") return requestAnswer(self, link);
  return message(envelope, "PATCH /consents/:id", { credential: { status: "VERIFIED" } });
}

/** Ends the link and tells those who know of it. Waking it then revokes the engine's consents. */
export function endLink(self: Self, link: Link, fault: Fault): Change<Link> | undefined {
  if (link.stage === "failed" || link.stage === "revoked") return undefined;
  const state: Link =
    link.stage === "authenticating"
      ? { ...link, stage: "failed", fault }
      : { ...link, stage: "revoked", revokedAt: self.steps.now };
  const send = [consentAnswer(self, state)];
  if (link.authService) {
    const envelope = { ...toPisp(self, link, link.consentId), destination: link.authService };
    send.push(message(envelope, "DELETE /consents/:id", undefined));
  }
  return { state, send, wake: "now" };
}

export async function wakeLink(self: Self, link: Link): Promise<Change<Link> | undefined> {
  const ending = endLink(self, link, ["6102", "The customer did not grant consent in time"]);
  if (!ending)
    await Promise.all(engineConsentIds(link).map((id) => self.services.engine.revokeConsent(id)));
  return ending;
}

/** Lets transaction requests, which name only the account, find the link. */
export async function indexLink(self: Self, { pisp, consentId, scopes }: Link): Promise<void> {
  const paying = scopes.filter(({ actions }) => actions.includes(TRANSFER_ACTION));
  await Promise.all(
    paying.map(({ address }) =>
      self.steps.take<string[]>(keyOf(self, "links", pisp, address), async (ids = []) => {
        if (ids.includes(consentId)) return undefined;
        const others = (await readLinks(self, ids)).filter(({ stage }) => stage !== "revoked");
        return {
          state: [consentId, ...others.map((link) => link.consentId)].slice(
            0,
            MAX_LINKS_PER_ACCOUNT,
          ),
        };
      }),
    ),
  );
}

/** The PISP's verified links that may pay from the account, newest first: one for each device. */
export async function linksOn(self: Self, pisp: string, address: string): Promise<Link[]> {
  const ids = await self.steps.consult<string[]>(keyOf(self, "links", pisp, address));
  return (await readLinks(self, ids ?? [])).filter(({ stage }) => stage === "verified");
}

async function readLinks(self: Self, consentIds: readonly string[]): Promise<Link[]> {
  const links = await Promise.all(
    consentIds.map((id) => self.steps.consult<Link>(byStem(self, LINK, id))),
  );
  return links.filter((link) => link !== undefined);
}
