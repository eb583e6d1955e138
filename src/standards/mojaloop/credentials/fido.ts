import { type FidoAssertion, type FidoAttestation, toBinaryString } from "../wire/fields.ts";

// Checking the other formats would fetch revocation lists from addresses that the sender chose.
const ATTESTATION_FORMATS = ["none", "packed", "fido-u2f"];

/** Where a credential may be made. Without `origins`, wherever it says that it was. */
export interface RelyingParty {
  readonly origins?: readonly string[];
  readonly rpId?: string;
  readonly requireUserVerification?: boolean;
}

/** Later assertions must come from the origins and the RP id that held at registration. */
export interface FidoCredential extends Required<RelyingParty> {
  readonly type: "FIDO";
  readonly id: string;
  /** COSE, in base64url. */
  readonly publicKey: string;
  readonly counter: number;
}

const asClientData = (challenge: string): string => Buffer.from(challenge).toString("base64url");

/** WebAuthn 7.1. Throws when the attestation is not good for any of the challenges. */
export async function verifyAttestation(
  { id, response }: FidoAttestation,
  challenges: readonly string[],
  { origins, rpId, requireUserVerification = false }: RelyingParty,
): Promise<FidoCredential> {
  const { verifyRegistrationResponse } = await import("@simplewebauthn/server");
  const helpers = await import("@simplewebauthn/server/helpers");
  const clientDataJSON = toBinaryString(response.clientDataJSON);
  const bytes = Uint8Array.from(Buffer.from(response.attestationObject, "base64"));
  const format = helpers.decodeAttestationObject(bytes).get("fmt");
  if (!ATTESTATION_FORMATS.includes(format))
    throw new Error(`The format ${format} is not accepted`);

  const { origin } = helpers.decodeClientDataJSON(clientDataJSON);
  const expectedOrigin = [...(origins ?? [origin])];
  const { verified, registrationInfo } = await verifyRegistrationResponse({
    response: {
      id: toBinaryString(id),
      rawId: toBinaryString(id),
      type: "public-key",
      response: { clientDataJSON, attestationObject: toBinaryString(response.attestationObject) },
      clientExtensionResults: {},
    },
    expectedChallenge: (given) => challenges.map(asClientData).includes(given),
    expectedOrigin,
    expectedRPID: rpId ?? rpIdsOf(origin, origins === undefined),
    requireUserVerification,
  });
  if (!verified) throw new Error("The attestation's signature is wrong");
  const { credential, rpID = "" } = registrationInfo;
  return {
    type: "FIDO",
    id: credential.id,
    publicKey: Buffer.from(credential.publicKey).toString("base64url"),
    counter: credential.counter,
    origins: expectedOrigin,
    rpId: rpID,
    requireUserVerification,
  };
}

/** WebAuthn 7.2. Returns the authenticator's new counter, or throws. */
export async function verifyAssertion(
  { id, publicKey, counter, origins, rpId, requireUserVerification }: FidoCredential,
  challenge: string,
  { id: claimedId, response }: FidoAssertion,
): Promise<number> {
  if (toBinaryString(claimedId) !== id) throw new Error("The assertion is of another credential");
  const { verifyAuthenticationResponse } = await import("@simplewebauthn/server");
  const { verified, authenticationInfo } = await verifyAuthenticationResponse({
    response: {
      id,
      rawId: id,
      type: "public-key",
      response: {
        authenticatorData: toBinaryString(response.authenticatorData),
        clientDataJSON: toBinaryString(response.clientDataJSON),
        signature: toBinaryString(response.signature),
      },
      clientExtensionResults: {},
    },
    credential: { id, counter, publicKey: Uint8Array.from(Buffer.from(publicKey, "base64url")) },
    expectedChallenge: asClientData(challenge),
    expectedOrigin: [...origins],
    expectedRPID: rpId,
    requireUserVerification,
  });
  if (!verified) throw new Error("The assertion's signature is wrong");
  return authenticationInfo.newCounter;
}

function rpIdsOf(origin: string, includesParents: boolean): string[] {
  const labels = new URL(origin).hostname.split(".");
  return labels
    .slice(0, includesParents ? undefined : 1)
    .map((_, index) => labels.slice(index).join("."));
}
