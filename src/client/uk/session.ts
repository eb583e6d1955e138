import { randomUUID } from "node:crypto";
import {
  CompactSign,
  compactVerify,
  createRemoteJWKSet,
  customFetch,
  type RemoteJWKSetOptions,
} from "jose";
import { OAuthClient, type Tokens } from "../oauth.ts";
import { type Reply, readJson, Transport } from "../transport.ts";
import type { UkOptions } from "./types.ts";

export const FUNDS_SCOPE = "fundsconfirmations";
export const PAYMENTS_SCOPE = "payments";

const SIGNATURE = "x-jws-signature";
const IAT = "http://openbanking.org.uk/iat";
const ISS = "http://openbanking.org.uk/iss";
const TAN = "http://openbanking.org.uk/tan";
const UNDERSTOOD = { crit: { [IAT]: true, [ISS]: true, [TAN]: true } };

export interface UkCall {
  readonly body?: object;
  /** A customer's tokens, or the scope of one of the client's own. */
  readonly as: Tokens | string;
  /** Signs the request, and accepts a success only with the bank's signature. */
  readonly isSigned?: boolean;
  readonly idempotencyKey?: string;
}

/** Tokens, signatures and retries, for every UK resource. */
export class UkSession {
  readonly oauth: OAuthClient;
  readonly version: string;
  readonly #options: UkOptions;
  readonly #transport: Transport;
  #bankKeys: ReturnType<typeof createRemoteJWKSet> | undefined;

  constructor(options: UkOptions) {
    this.#options = options;
    this.#transport = new Transport(options);
    this.oauth = new OAuthClient(options, this.#transport, "code id_token");
    this.version = options.version ?? "v4.0";
  }

  async call<T>(method: string, path: string, call: UkCall): Promise<T> {
    const { as, isSigned, idempotencyKey } = call;
    const body = call.body && JSON.stringify(call.body);
    const headers = {
      "content-type": body && "application/json",
      "x-fapi-interaction-id": randomUUID(),
      "x-idempotency-key": idempotencyKey,
      [SIGNATURE]: isSigned && body ? await this.#sign(body) : undefined,
    };
    const send = (token: string): Promise<Reply> =>
      this.#transport.send({
        method,
        path: `/open-banking/${this.version}${path}`,
        headers: { ...headers, authorization: `Bearer ${token}` },
        body,
        isRepeatable: method !== "DELETE",
      });
    const reply = await (typeof as === "string"
      ? this.oauth.withOwnToken(as, send)
      : this.oauth.withTokens(as, send));
    const answer = readJson<T>(reply);
    if (isSigned && reply.text) {
      const [header, , signature] = reply.headers.get(SIGNATURE)?.split(".") ?? [];
      await this.verify(`${header}.${Buffer.from(reply.text).toString("base64url")}.${signature}`);
    }
    return answer;
  }

  /** Returns the payload of a JWS by the bank, and throws for any other. */
  async verify(jws: string): Promise<string> {
    const options: RemoteJWKSetOptions = {
      [customFetch]: this.#transport.fetch,
      cooldownDuration: 1000,
    };
    this.#bankKeys ??= createRemoteJWKSet(
      new URL(`${(await this.oauth.metadata()).jwks_uri}`),
      options,
    );
    const { payload } = await compactVerify(jws, this.#bankKeys, {
      algorithms: ["PS256"],
      ...UNDERSTOOD,
    });
    return Buffer.from(payload).toString();
  }

  async #sign(body: string): Promise<string> {
    const {
      clientId,
      signatureIssuer = clientId,
      trustAnchor = "openbanking.org.uk",
    } = this.#options;
    const { key, kid } = await this.oauth.signingKey();
    const claims = {
      [IAT]: Math.floor(Date.now() / 1000),
      [ISS]: signatureIssuer,
      [TAN]: trustAnchor,
    };
    const jws = await new CompactSign(Buffer.from(body))
      .setProtectedHeader({ alg: "PS256", kid, ...claims, crit: Object.keys(claims) })
      .sign(key, UNDERSTOOD);
    return jws.replace(/\..*\./, "..");
  }
}
