import { CompactEncrypt, importJWK, type JSONWebKeySet } from "jose";
import {
  OAuthClient,
  type OAuthOptions,
  type PendingAuthorization,
  type Tokens,
} from "../oauth.ts";
import { readJson } from "../transport.ts";
import { Channel, type ChannelOptions } from "./channel.ts";
import type * as Berlin from "./types.ts";

export type * from "./types.ts";

type Step = Berlin.BerlinStep;
type Context = Berlin.BerlinContext;
type Order = Context & { readonly psuIpAddress: string; readonly product?: Berlin.BerlinProduct };

/** The OAuth fields are needed only for that approach and for encrypted passwords. */
export interface BerlinOptions extends ChannelOptions, Partial<Omit<OAuthOptions, "url">> {}

/** A payment initiator for Berlin Group NextGenPSD2. Each step follows a link of the answer before. */
export class BerlinClient {
  readonly #options: BerlinOptions;
  readonly #channel: Channel;
  #oauthClient: OAuthClient | undefined;

  constructor(options: BerlinOptions) {
    this.#options = options;
    this.#channel = new Channel(options);
  }

  /** Text is a pain.001 document, here and in `payBulk`. */
  pay(payment: Berlin.BerlinPayment | string, order: Order): Promise<Berlin.BerlinInitiated> {
    return this.#initiate("payments", payment, order);
  }

  payBulk(bulk: Berlin.BerlinBulkPayment | string, order: Order): Promise<Berlin.BerlinInitiated> {
    return this.#initiate("bulk-payments", bulk, order);
  }

  payPeriodically(
    payment: Berlin.BerlinPeriodicPayment,
    order: Order,
  ): Promise<Berlin.BerlinInitiated> {
    return this.#initiate("periodic-payments", payment, order);
  }

  createBasket(paymentIds: readonly string[], order: Order): Promise<Berlin.BerlinBasket> {
    return this.#channel.send("POST", "/v1/signing-baskets", { paymentIds }, order);
  }

  async confirmFunds(
    account: Berlin.BerlinAccount,
    instructedAmount: Berlin.BerlinAmount,
  ): Promise<boolean> {
    const body = { account, instructedAmount };
    const answer = await this.#channel.send<Berlin.BerlinStatus>(
      "POST",
      "/v1/funds-confirmations",
      body,
    );
    return answer.fundsAvailable === true;
  }

  /** Notifications are not signed, so take one as a reason to ask this. */
  status(resource: Step): Promise<Berlin.BerlinStatus> {
    return this.#channel.send("GET", this.#href(resource, "status"));
  }

  /** The status of each transfer, as a pain.002 document. */
  statusReport(payment: Step): Promise<string> {
    return this.#channel.send(
      "GET",
      this.#href(payment, "status"),
      undefined,
      {},
      "application/xml",
    );
  }

  async scaStatus(authorisation: Step): Promise<string | undefined> {
    return (await this.#channel.send<Step>("GET", this.#href(authorisation, "scaStatus")))
      .scaStatus;
  }

  /** Returns undefined when it is cancelled, and a step when the customer must authorise that. */
  cancel(resource: Step, context?: Context): Promise<Step | undefined> {
    return this.#channel.send("DELETE", this.#href(resource, "self"), undefined, context);
  }

  /** Starts an authorisation, or names its customer. Each further signatory starts from the same step. */
  start(step: Step, context?: Context): Promise<Step> {
    return this.#take(step, "updatePsuIdentification", undefined, context);
  }

  /** The password is encrypted when the bank accepts nothing else, or when `encrypt` says so. */
  async sendPassword(
    step: Step,
    password: string,
    context: Context & { encrypt?: boolean } = {},
  ): Promise<Step> {
    const names = Object.keys(step._links).filter((name) => name.endsWith("PsuAuthentication"));
    const { encrypt = names.length > 0 && names.every((name) => name.includes("Encrypted")) } =
      context;
    const psuData = encrypt ? { encryptedPassword: await this.#encrypt(password) } : { password };
    return this.#take(
      step,
      `update${encrypt ? "Encrypted" : ""}PsuAuthentication`,
      { psuData },
      context,
    );
  }

  selectMethod(step: Step, authenticationMethodId: string): Promise<Step> {
    return this.#take(step, "selectAuthenticationMethod", { authenticationMethodId });
  }

  sendCode(step: Step, scaAuthenticationData: string): Promise<Step> {
    return this.#take(step, "authoriseTransaction", { scaAuthenticationData });
  }

  /** Confirms with the address that the customer came back to or, after OAuth, with its tokens. */
  confirm(step: Step, proof: string | Tokens): Promise<Step> {
    const href = this.#href(step, "confirmation");
    if (typeof proof !== "string")
      return this.#channel.send("PUT", href, {}, { accessToken: proof.accessToken });
    return this.#channel.send("PUT", href, {
      confirmationCode: new URL(proof).searchParams.get("code"),
    });
  }

  /** `scope` is `PIS:paymentId`, `Cancel-PIS:paymentId` or `SBS:basketId`. */
  beginAuthorization(scope: string): Promise<PendingAuthorization> {
    return this.#oauth().beginAuthorization(scope);
  }

  completeAuthorization(pending: PendingAuthorization, redirect: string): Promise<Tokens> {
    return this.#oauth().completeAuthorization(pending, redirect);
  }

  #initiate(
    service: Berlin.BerlinService,
    body: object | string,
    order: Order,
  ): Promise<Berlin.BerlinInitiated> {
    const product = `${typeof body === "string" ? "pain.001-" : ""}${order.product ?? "sepa-credit-transfers"}`;
    return this.#channel.send("POST", `/v1/${service}/${product}`, body, order);
  }

  /** Updates the authorisation by the named link, or starts one with the same data. */
  #take(step: Step, update: string, body?: object, context?: Context): Promise<Step> {
    const start = Object.keys(step._links).find((name) => name.startsWith("startAuthorisation"));
    const [method, name] = start && !step._links[update] ? ["POST", start] : ["PUT", update];
    return this.#channel.send(method, this.#href(step, name), body, context);
  }

  /** A link must not lead credentials to another host. */
  #href({ _links }: Step, name: string): string {
    const href = _links[name]?.href;
    if (!href)
      throw new Error(`The bank offers no ${name} here, only ${Object.keys(_links).join(", ")}`);
    const { url } = this.#channel.transport;
    if (URL.canParse(href) ? new URL(href).origin === new URL(url).origin : href.startsWith("/"))
      return href;
    throw new Error(`The link ${name} leads away from ${url}`);
  }

  async #encrypt(password: string): Promise<string> {
    const { jwks_uri: path = "" } = await this.#oauth().metadata();
    const { keys } = readJson<JSONWebKeySet>(
      await this.#channel.transport.send({ method: "GET", path }),
    );
    const key = keys.find(({ use }) => use === "enc");
    if (!key) throw new Error("The bank publishes no encryption key");
    return new CompactEncrypt(Buffer.from(password))
      .setProtectedHeader({ alg: "RSA-OAEP-256", enc: "A256GCM", kid: key.kid })
      .encrypt(await importJWK(key, "RSA-OAEP-256"));
  }

  #oauth(): OAuthClient {
    const { issuer, clientId, privateJwk } = this.#options;
    if (!issuer || !clientId || !privateJwk)
      throw new Error("This needs issuer, clientId and privateJwk");
    const options = { ...this.#options, issuer, clientId, privateJwk };
    this.#oauthClient ??= new OAuthClient(options, this.#channel.transport, "code");
    return this.#oauthClient;
  }
}
