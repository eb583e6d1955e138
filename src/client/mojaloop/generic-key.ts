import { createPublicKey, generateKeyPairSync, type KeyObject, sign } from "node:crypto";
import type { Authenticator } from "./types.ts";

/** A GENERIC credential. Keep `privateKey` for as long as the link is to be used. */
export class GenericKey implements Authenticator {
  readonly privateKey: KeyObject;

  constructor(privateKey = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey) {
    this.privateKey = privateKey;
  }

  register(challenge: string): object {
    const publicKey = createPublicKey(this.privateKey)
      .export({ type: "spki", format: "der" })
      .toString("base64url");
    return {
      credentialType: "GENERIC",
      genericPayload: { publicKey, signature: this.#signature(challenge) },
    };
  }

  sign(challenge: string): object {
    return { signedPayloadType: "GENERIC", genericSignedPayload: this.#signature(challenge) };
  }

  #signature(challenge: string): string {
    return sign("sha256", Buffer.from(challenge), this.privateKey).toString("base64url");
  }
}
