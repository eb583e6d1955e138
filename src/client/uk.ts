import { randomUUID } from "node:crypto";
import { UnsecuredJWT } from "jose";
import { OAuthClient, type OAuthOptions, type PendingAuthorization, type Tokens } from "./oauth.ts";
import { type Reply, readJson, Transport } from "./transport.ts";

const SCOPE = "fundsconfirmations";
const CONSENTS = "/cbpii/funds-confirmation-consents";

export interface UkOptions extends OAuthOptions {
  /** Defaults to v4.0. */
  readonly version?: "v3.1" | "v4.0";
}

export interface UkAccount {
  readonly SchemeName: string;
  readonly Identification: string;
  readonly Name?: string;
  readonly SecondaryIdentification?: string;
}

export interface UkAmount {
  readonly Amount: string;
  readonly Currency: string;
}

export interface FundsConsentRequest {
  readonly DebtorAccount: UkAccount;
  readonly ExpirationDateTime?: string;
}

export interface FundsConsent extends FundsConsentRequest {
  readonly ConsentId: string;
  readonly Status: string;
  readonly CreationDateTime: string;
  readonly StatusUpdateDateTime: string;
}

export interface FundsRequest {
  readonly ConsentId: string;
  readonly Reference: string;
  readonly InstructedAmount: UkAmount;
}

export interface FundsConfirmation extends FundsRequest {
  readonly FundsConfirmationId: string;
  readonly CreationDateTime: string;
  readonly FundsAvailable: boolean;
}

/** A third party of UK Open Banking. */
export class UkClient {
  readonly #transport: Transport;
  readonly #oauth: OAuthClient;
  readonly #base: string;

  constructor(options: UkOptions) {
    this.#transport = new Transport(options);
    this.#oauth = new OAuthClient(options, this.#transport, "code id_token");
    this.#base = `/open-banking/${options.version ?? "v4.0"}`;
  }

  createFundsConsent(consent: FundsConsentRequest): Promise<FundsConsent> {
    return this.#call("POST", CONSENTS, consent);
  }

  getFundsConsent(id: string): Promise<FundsConsent> {
    return this.#call("GET", `${CONSENTS}/${encodeURIComponent(id)}`);
  }

  deleteFundsConsent(id: string): Promise<void> {
    return this.#call("DELETE", `${CONSENTS}/${encodeURIComponent(id)}`);
  }

  /** The redirect flow: send the customer to `url`, then call `completeAuthorization`. */
  beginAuthorization(consentId: string): Promise<PendingAuthorization> {
    const claims = { id_token: { openbanking_intent_id: { value: consentId, essential: true } } };
    return this.#oauth.beginAuthorization(`openid ${SCOPE}`, { claims });
  }

  completeAuthorization(pending: PendingAuthorization, redirect: string): Promise<Tokens> {
    return this.#oauth.completeAuthorization(pending, redirect);
  }

  /** The decoupled flow. The function that it returns waits for the customer's answer. */
  beginDecoupled(
    consentId: string,
    customerId: string,
    bindingMessage?: string,
  ): Promise<() => Promise<Tokens>> {
    return this.#oauth.beginBackchannel({
      scope: `openid ${SCOPE}`,
      login_hint_token: new UnsecuredJWT({ sub: customerId }).encode(),
      binding_message: bindingMessage,
      "openbanking-intent-id": consentId,
    });
  }

  confirmFunds(tokens: Tokens, request: FundsRequest): Promise<FundsConfirmation> {
    return this.#call("POST", "/cbpii/funds-confirmations", request, tokens);
  }

  async #call<T>(method: string, path: string, Data?: object, tokens?: Tokens): Promise<T> {
    const send = (token: string): Promise<Reply> =>
      this.#transport.send({
        method,
        path: this.#base + path,
        headers: {
          authorization: `Bearer ${token}`,
          "content-type": Data && "application/json",
          "x-fapi-interaction-id": randomUUID(),
        },
        body: Data && JSON.stringify({ Data }),
        // Confirmation of Funds Profile, Idempotency: after a time-out, make a new resource.
        isRepeatable: method !== "DELETE",
      });
    const reply = await (tokens
      ? this.#oauth.withTokens(tokens, send)
      : this.#oauth.withOwnToken(SCOPE, send));
    return readJson<{ Data: T } | undefined>(reply)?.Data as T;
  }
}
