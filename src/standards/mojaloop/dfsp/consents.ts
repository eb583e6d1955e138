import type { Announcer } from "../../../engine/events.ts";
import { isStrict } from "../../../security/clients.ts";
import { announcerOf, isChange } from "../../kit/notification.ts";
import { checkRegistration } from "../credentials/credential.ts";
import type { RelyingParty } from "../credentials/fido.ts";
import { byStem, type Handlers, type Self } from "../flow/participant.ts";
import type { Change, Decide } from "../flow/steps.ts";
import { settingsOf } from "../settings.ts";
import { DOWNSTREAM, INVALID_CONSENT, INVALID_CREDENTIAL, NOT_GRANTED } from "../wire/errors.ts";
import { type SignedCredential, toBinaryString } from "../wire/fields.ts";
import {
  errorBody,
  type Fault,
  isRequest,
  type Message,
  message,
  refusal,
  STANDARD,
} from "../wire/message.ts";
import { consentAnswer, endLink, indexLink, LINK, type Link, toPisp } from "./link.ts";

export const consentHandlers: Handlers = {
  "GET /consents/:id": (self, request) =>
    withLink(self, request, (link) => ({ send: [consentAnswer(self, link)] })),

  "PUT /consents/:id": (self, received) =>
    withLink(self, received, (link) => {
      const { credential } = received.body;
      if (received.source === link.pisp) return register(self, link, credential);
      return credential.status === "VERIFIED" ? confirm(self, link) : undefined;
    }),

  "PATCH /consents/:id": (self, received) =>
    withLink(self, received, (link) => {
      const { source, body } = received;
      if (source !== link.authService) return undefined;
      if (body.status === "REVOKED") return endLink(self, link, INVALID_CONSENT);
      return body.credential && confirm(self, link);
    }),

  "PUT /consents/:id/error": (self, received) =>
    withLink(self, received, (link) => {
      if (received.source === link.pisp)
        return link.stage === "issued" ? endLink(self, link, INVALID_CONSENT) : undefined;
      if (link.stage !== "registering") return undefined;
      const isInvalid = received.body.errorInformation.errorCode === INVALID_CREDENTIAL[0];
      const send = [errorToPisp(self, link, isInvalid ? INVALID_CREDENTIAL : DOWNSTREAM)];
      return { state: { ...link, stage: "issued", credential: undefined }, send };
    }),

  "DELETE /consents/:id": (self, request) =>
    withLink(
      self,
      request,
      (link) => endLink(self, link, INVALID_CONSENT) ?? { send: [consentAnswer(self, link)] },
    ),
};

/** The customer or the operator has revoked one of a link's consents in the engine. */
export const announceRevocation: Announcer = announcerOf(STANDARD, {
  consent: ({ details }, event) =>
    isChange(event) && event.statusAfter === "revoked" ? { task: { revoked: details } } : undefined,
});

export function followRevocation(self: Self, consentId: string): Promise<void> {
  return self.steps.take<Link>(
    byStem(self, LINK, consentId),
    (link) => link && endLink(self, link, NOT_GRANTED),
  );
}

/** Only the link's PISP may ask about it, and only its auth service or the hub may also answer. */
function withLink(self: Self, received: Message, decide: Decide<Link, Link>): Promise<void> {
  const { source, id, operation } = received;
  return self.steps.take<Link>(byStem(self, LINK, id), (link) => {
    const others = isRequest(operation) ? [] : [link?.authService, self.scheme.hubId];
    const isKnown =
      link?.consentId === id && link.stage !== "authenticating" && link.stage !== "failed";
    if (isKnown && [link.pisp, ...others].includes(source)) return decide(link);
    const expectsAnswer = isRequest(operation) || operation === "PUT /consents/:id";
    return expectsAnswer ? { send: [refusal(received, INVALID_CONSENT)] } : undefined;
  });
}

/** Linking 3.6.2. The DFSP always checks the credential itself: only it knows the PISP's origins. */
async function register(
  self: Self,
  link: Link,
  signed: SignedCredential,
): Promise<Change<Link> | undefined> {
  const refuse = (fault: Fault): Change<Link> => ({ send: [errorToPisp(self, link, fault)] });
  if (link.stage === "revoked" || (link.stage === "issued" && link.deadline <= self.steps.now)) {
    return refuse(INVALID_CONSENT);
  }
  const credential = await checkRegistration(link, signed, await relyingPartyOf(self, link));
  if (typeof credential === "string") return refuse([INVALID_CREDENTIAL[0], credential]);
  if (link.credential) {
    if (link.credential.publicKey !== credential.publicKey)
      return refuse(["3106", "The consent has another credential"]);
    return link.stage === "verified" ? { send: [consentAnswer(self, link)] } : undefined;
  }
  const { authService } = self.scheme;
  const state: Link = { ...link, stage: "registering", credential, authService };
  if (!authService) return confirm(self, state);

  const { consentId, scopes } = link;
  const { fidoPayload, genericPayload } = signed;
  const payload =
    credential.type === "FIDO"
      ? { fidoPayload }
      : {
          genericPayload: {
            publicKey: credential.publicKey,
            signature: toBinaryString(`${genericPayload?.signature}`),
          },
        };
  const envelope = { ...toPisp(self, link, consentId), destination: authService };
  const pending = { credentialType: credential.type, status: "PENDING" as const, ...payload };
  return {
    state,
    send: [
      message(envelope, "POST /consents", {
        consentId,
        scopes,
        status: "ISSUED",
        credential: pending,
      }),
    ],
  };
}

async function confirm(self: Self, link: Link): Promise<Change<Link> | undefined> {
  if (link.stage !== "registering") return undefined;
  await indexLink(self, link);
  const state: Link = { ...link, stage: "verified" };
  return { state, wake: "never", send: [consentAnswer(self, state)] };
}

function errorToPisp(self: Self, link: Link, fault: Fault): Message {
  return message(toPisp(self, link, link.consentId), "PUT /consents/:id/error", errorBody(fault));
}

async function relyingPartyOf(
  { services }: Self,
  { pisp, callbackUri }: Link,
): Promise<RelyingParty> {
  const client = await services.clients.find(pisp);
  const { fidoOrigins, fidoRpId: rpId, requireUserVerification } = settingsOf(client);
  const uris = [
    ...(client?.settings.redirectUris ?? []),
    ...(client && isStrict(client) ? [] : [callbackUri]),
  ];
  return {
    origins: fidoOrigins ?? uris.map((uri) => new URL(uri).origin),
    rpId,
    requireUserVerification,
  };
}
