import { createPrivateKey, type JsonWebKey } from "node:crypto";
import {
  CompactEncrypt,
  compactDecrypt,
  createRemoteJWKSet,
  customFetch,
  type JWK,
  type JWTVerifyOptions,
  jwtVerify,
  SignJWT,
} from "jose";
import type { OAuthClient, OAuthOptions } from "../oauth.ts";
import type { Transport } from "../transport.ts";

const SIGNING = "PS256";
const ENCRYPTION = { alg: "RSA-OAEP-256", enc: "A256GCM" };
const CLOCK_SKEW_SECONDS = 5;
// Short, because the first answer after a rotation already has the new key.
const KEYS_PAUSE_MS = 1000;

export interface UaeOptions extends OAuthOptions {
  /** The private key that events are encrypted to. Defaults to `privateJwk`. */
  readonly encryptionJwk?: JWK;
}

/** Signs and encrypts what goes to the bank, and opens and verifies what comes from it. */
export class Messages {
  readonly #options: UaeOptions;
  readonly #oauth: OAuthClient;
  readonly #transport: Transport;
  #ownKey: ReturnType<OAuthClient["signingKey"]> | undefined;
  #bankKeys: ReturnType<typeof createRemoteJWKSet> | undefined;

  constructor(options: UaeOptions, oauth: OAuthClient, transport: Transport) {
    this.#options = options;
    this.#oauth = oauth;
    this.#transport = transport;
  }

  async sign(claims: object, aud: string | string[] = [this.#options.issuer]): Promise<string> {
    this.#ownKey ??= this.#oauth.signingKey();
    const { key, kid } = await this.#ownKey;
    return new SignJWT({ ...claims, aud })
      .setProtectedHeader({ alg: SIGNING, kid })
      .setIssuer(this.#options.clientId)
      .setIssuedAt()
      .setNotBefore("0s")
      .setExpirationTime("5m")
      .sign(key);
  }

  /** Signed, then encrypted to the bank. */
  async seal(claims: object): Promise<string> {
    const keys = await this.#keys();
    if (!keys.fresh) await keys.reload();
    const key = keys.jwks()?.keys.find(({ use }) => use === "enc");
    if (!key) throw new Error("The bank publishes no encryption key");
    return new CompactEncrypt(Buffer.from(await this.sign(claims)))
      .setProtectedHeader({ ...ENCRYPTION, cty: "JWT", kid: key.kid })
      .encrypt(key);
  }

  /** The `message` of a JWT that the bank has signed. */
  async verify<T>(jwt: string | Uint8Array, expected: JWTVerifyOptions): Promise<T> {
    const { payload } = await jwtVerify(jwt, await this.#keys(), {
      issuer: this.#options.issuer,
      algorithms: [SIGNING],
      clockTolerance: CLOCK_SKEW_SECONDS,
      requiredClaims: ["exp"],
      ...expected,
    });
    return payload.message as T;
  }

  async open<T>(jwe: string): Promise<T> {
    const { privateJwk, encryptionJwk = privateJwk, clientId } = this.#options;
    const key = createPrivateKey({ key: encryptionJwk as JsonWebKey, format: "jwk" });
    const { plaintext } = await compactDecrypt(jwe, key, {
      keyManagementAlgorithms: [ENCRYPTION.alg],
    });
    return this.verify(plaintext, { audience: clientId });
  }

  async #keys(): Promise<ReturnType<typeof createRemoteJWKSet>> {
    const { jwks_uri: address } = await this.#oauth.metadata();
    const options = { [customFetch]: this.#transport.fetch, cooldownDuration: KEYS_PAUSE_MS };
    this.#bankKeys ??= createRemoteJWKSet(new URL(`${address}`), options);
    return this.#bankKeys;
  }
}
