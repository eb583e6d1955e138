import { formatInstant, type Instant } from "../../../engine/clock.ts";
import { type Credential, checkRegistration, checkSignature } from "../credentials/credential.ts";
import { keyOf, type Role, type Self } from "../flow/participant.ts";
import {
  INVALID_CONSENT,
  INVALID_CREDENTIAL,
  INVALID_SIGNATURE,
  UNKNOWN_ID,
} from "../wire/errors.ts";
import type { FidoAttestation, Scopes } from "../wire/fields.ts";
import { back, digestOf, type Fault, type Message, message, refusal } from "../wire/message.ts";
import { answerResend } from "../wire/resend.ts";

interface Registered {
  readonly dfspId: string;
  readonly requestDigest: string;
  readonly scopes: Scopes;
  readonly credential: Credential;
  readonly attestation?: FidoAttestation;
  readonly revokedAt?: Instant;
}

interface Verification {
  readonly dfspId: string;
  readonly requestDigest: string;
  readonly fault?: Fault;
}

/** Holds credentials for DFSPs, and answers each only about its own. */
export const authService: Role = {
  timers: {},
  handlers: {
    "POST /consents": (self, request) =>
      self.steps.take<Registered>(keyOf(self, "consent", request.id), async (known) => {
        const { source: dfspId, body } = request;
        const requestDigest = digestOf(body);
        if (known) {
          const first = { source: known.dfspId, digest: known.requestDigest };
          return answerResend(request, first, consentAnswer(request, known));
        }
        const credential = body.credential
          ? await checkRegistration(body, body.credential, {})
          : "credential is missing";
        if (typeof credential === "string")
          return { send: [refusal(request, [INVALID_CREDENTIAL[0], credential])] };
        const attestation = credential.type === "FIDO" ? body.credential?.fidoPayload : undefined;
        const state = { dfspId, requestDigest, scopes: body.scopes, credential, attestation };
        return { state, send: [consentAnswer(request, state)] };
      }),

    async "GET /consents/:id"(self, request) {
      const known = await self.steps.read<Registered>(keyOf(self, "consent", request.id));
      self.steps.send(
        known?.dfspId === request.source
          ? consentAnswer(request, known)
          : refusal(request, INVALID_CONSENT),
      );
    },

    "DELETE /consents/:id": (self, request) =>
      self.steps.take<Registered>(keyOf(self, "consent", request.id), (known) => {
        if (known?.dfspId !== request.source) return { send: [refusal(request, INVALID_CONSENT)] };
        const state = { ...known, revokedAt: known.revokedAt ?? self.steps.now };
        return { state, send: [consentAnswer(request, state)] };
      }),

    "POST /thirdpartyRequests/verifications": (self, request) =>
      self.steps.start<Verification>(keyOf(self, "verification", request.id), async (known) => {
        if (known) {
          const first = { source: known.dfspId, digest: known.requestDigest };
          return answerResend(request, first, verificationAnswer(request, known));
        }
        const state = {
          dfspId: request.source,
          requestDigest: digestOf(request.body),
          fault: await findFault(self, request),
        };
        return { state, send: [verificationAnswer(request, state)] };
      }),

    async "GET /thirdpartyRequests/verifications/:id"(self, request) {
      const known = await self.steps.read<Verification>(keyOf(self, "verification", request.id));
      self.steps.send(
        known?.dfspId === request.source
          ? verificationAnswer(request, known)
          : refusal(request, UNKNOWN_ID),
      );
    },
  },
};

async function findFault(
  self: Self,
  { source, body }: Message<"POST /thirdpartyRequests/verifications">,
): Promise<Fault | undefined> {
  const known = await self.steps.read<Registered>(keyOf(self, "consent", body.consentId));
  if (known?.dfspId !== source || known.revokedAt !== undefined) return INVALID_CONSENT;
  return (await checkSignature(self, body.consentId, known.credential, body.challenge, body))
    ? undefined
    : INVALID_SIGNATURE;
}

function consentAnswer(
  request: Message,
  { scopes, attestation: payload, revokedAt }: Registered,
): Message {
  const envelope = back(request);
  if (revokedAt !== undefined) {
    return message(envelope, "PATCH /consents/:id", {
      status: "REVOKED",
      revokedAt: formatInstant(revokedAt),
    });
  }
  // The PUT of v1.0 can carry only a FIDO credential.
  if (!payload)
    return message(envelope, "PATCH /consents/:id", { credential: { status: "VERIFIED" } });
  const credential = { credentialType: "FIDO", status: "VERIFIED", payload } as const;
  return message(envelope, "PUT /consents/:id", { scopes, status: "ISSUED", credential });
}

function verificationAnswer(request: Message, { fault }: Verification): Message {
  if (fault) return refusal(request, fault);
  return message(back(request), "PUT /thirdpartyRequests/verifications/:id", {
    authenticationResponse: "VERIFIED",
  });
}
