import { randomUUID } from "node:crypto";
import { OAuthClient, type PendingAuthorization, type Tokens } from "../oauth.ts";
import { ApiError, type Call, type Reply, readJson, Transport } from "../transport.ts";
import { Messages, type UaeOptions } from "./messages.ts";
import type { UaeDelivery, UaeWebhook } from "./types.ts";

const JWT = "application/jwt";

interface UaeCall extends Pick<Call, "method" | "path" | "body" | "headers"> {
  /** Signed, and sent as the body. */
  readonly message?: object;
  readonly audience?: string;
  readonly key?: string;
  /** Without them, the client's own token of `scope` is used. */
  readonly tokens?: Tokens;
  readonly scope?: string;
}

/** What the versions of UAE Open Finance share. */
export abstract class UaeBaseClient<Consent, Payment, Event> {
  protected readonly options: UaeOptions;
  protected readonly messages: Messages;
  protected readonly base: string;
  readonly #transport: Transport;
  readonly #oauth: OAuthClient;

  constructor(options: UaeOptions, version: string) {
    this.options = options;
    this.base = `/open-finance/payment/${version}`;
    this.#transport = new Transport(options);
    this.#oauth = new OAuthClient(options, this.#transport, "code");
    this.messages = new Messages(options, this.#oauth, this.#transport);
  }

  /** Takes the address that the customer came back to. It throws if they declined. */
  completeAuthorization(pending: PendingAuthorization, redirect: string): Promise<Tokens> {
    return this.#oauth.completeAuthorization(pending, redirect);
  }

  getConsent(id: string): Promise<Consent> {
    return this.call({ method: "GET", path: this.consentPath(id) });
  }

  setWebhook(consentId: string, Webhook: Partial<UaeWebhook>): Promise<void> {
    return this.patch(consentId, { Subscription: { Webhook } });
  }

  getPayment(id: string): Promise<Payment> {
    return this.data({ method: "GET", path: `${this.base}/payments/${encodeURIComponent(id)}` });
  }

  /** Checks a webhook request's token, then decrypts and verifies its event. One may come twice. */
  async openEvent({ url, authorization = "", body }: UaeDelivery): Promise<Event> {
    const expected = { audience: url, subject: this.options.clientId };
    await this.messages.verify(authorization.replace(/^Bearer /i, ""), expected);
    return this.messages.open(body);
  }

  protected push(detail: object): Promise<PendingAuthorization> {
    return this.#oauth.beginAuthorization("openid payments", { authorization_details: [detail] });
  }

  protected patch(consentId: string, message: object): Promise<void> {
    return this.call({ method: "PATCH", path: this.consentPath(consentId), message });
  }

  protected consentPath(id: string): string {
    return `${this.base}/payment-consents/${encodeURIComponent(id)}`;
  }

  protected async data<T>(call: UaeCall): Promise<T> {
    return (await this.call<{ Data: T }>(call)).Data;
  }

  protected async call<T>(call: UaeCall): Promise<T> {
    const { status, text } = await this.send(call);
    return status === 204
      ? (undefined as T)
      : this.messages.verify(text, { audience: this.options.clientId });
  }

  /** Every call may be repeated: each one that changes anything has a key, or sets a value. */
  protected async send({
    message,
    audience,
    key,
    tokens,
    scope = "payments",
    ...call
  }: UaeCall): Promise<Reply> {
    const body = message ? await this.messages.sign({ message }, audience) : call.body;
    const send = (token: string): Promise<Reply> => {
      const headers = {
        accept: JWT,
        authorization: `Bearer ${token}`,
        "content-type": message && JWT,
        "x-fapi-interaction-id": randomUUID(),
        "x-idempotency-key": key,
        ...call.headers,
      };
      return this.#transport.send({ ...call, headers, body, isRepeatable: true });
    };
    const reply = await (tokens
      ? this.#oauth.withTokens(tokens, send)
      : this.#oauth.withOwnToken(scope, send));
    if (reply.status < 300) return reply;
    if (!reply.text || !reply.headers.get("content-type")?.startsWith(JWT)) return readJson(reply);
    // An error names no audience when the bank could not tell who asked.
    throw new ApiError(reply.status, await this.messages.verify(reply.text, {}));
  }
}
