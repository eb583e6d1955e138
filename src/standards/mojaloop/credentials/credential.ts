import type { KeyObject } from "node:crypto";
import { keyOf, type Self } from "../flow/participant.ts";
import type { Scopes, SignedCredential, SignedPayload } from "../wire/fields.ts";
import { digestOf } from "../wire/message.ts";
import {
  type FidoCredential,
  type RelyingParty,
  verifyAssertion,
  verifyAttestation,
} from "./fido.ts";
import { isSignedBy, readPublicKey } from "./generic.ts";

const MAX_CACHED_KEYS = 10_000;
const REMEMBERED_ASSERTIONS = 16;

export type Credential = FidoCredential | { readonly type: "GENERIC"; readonly publicKey: string };

/** How far a FIDO authenticator has counted, and the latest assertions that it counted. */
interface Counter {
  readonly value: number;
  readonly accepted: readonly string[];
}

// Reading a key takes longer than verifying with it.
const parsedKeys = new Map<string, KeyObject | undefined>();

function keyFrom(text: string): KeyObject | undefined {
  if (parsedKeys.size >= MAX_CACHED_KEYS) parsedKeys.clear();
  if (!parsedKeys.has(text)) parsedKeys.set(text, readPublicKey(text));
  return parsedKeys.get(text);
}

/** Linking 3.6. Returns the credential to keep, or what is wrong with it. */
export async function checkRegistration(
  consent: { readonly consentId: string; readonly scopes: Scopes },
  { credentialType, fidoPayload, genericPayload }: SignedCredential,
  relyingParty: RelyingParty,
): Promise<Credential | string> {
  const hex = digestOf({ consentId: consent.consentId, scopes: consent.scopes });
  // Mojaloop's own auth service encodes the text once more.
  const challenges = [hex, Buffer.from(hex).toString("base64")];
  if (credentialType === "FIDO") {
    if (!fidoPayload) return "fidoPayload is missing";
    return verifyAttestation(fidoPayload, challenges, relyingParty).catch(
      ({ message }: Error) => message,
    );
  }
  if (!genericPayload) return "genericPayload is missing";
  const key = readPublicKey(genericPayload.publicKey);
  if (!key) return "The key must be SPKI: RSA of 2048 bits or more, P-256 or secp256k1";
  for (const challenge of challenges) {
    if (await isSignedBy(key, challenge, genericPayload.signature)) {
      return {
        type: "GENERIC",
        publicKey: key.export({ type: "spki", format: "der" }).toString("base64url"),
      };
    }
  }
  return `The signature is not one of the challenge ${hex}`;
}

/** Whether the credential signed the challenge. A FIDO counter must also have risen, and is stored. */
export async function checkSignature(
  self: Self,
  consentId: string,
  credential: Credential,
  challenge: string,
  { signedPayloadType, fidoSignedPayload, genericSignedPayload }: SignedPayload,
): Promise<boolean> {
  if (signedPayloadType !== credential.type) return false;
  if (credential.type === "GENERIC") {
    const key = keyFrom(credential.publicKey);
    return key && genericSignedPayload ? isSignedBy(key, challenge, genericSignedPayload) : false;
  }
  if (!fidoSignedPayload) return false;
  const digest = digestOf([challenge, fidoSignedPayload]);
  let isGood = false;
  await self.steps.take<Counter>(keyOf(self, "counter", consentId), async (counter) => {
    const { value: last = credential.counter, accepted = [] } = counter ?? {};
    // The step that asked may be taken again, and must then get the same answer.
    isGood = accepted.includes(digest);
    if (isGood) return undefined;
    const value = await verifyAssertion(
      { ...credential, counter: last },
      challenge,
      fidoSignedPayload,
    ).catch(() => undefined);
    isGood = value !== undefined;
    // An authenticator that does not count always says zero.
    return value
      ? { state: { value, accepted: [digest, ...accepted].slice(0, REMEMBERED_ASSERTIONS) } }
      : undefined;
  });
  return isGood;
}
