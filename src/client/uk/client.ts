import { UnsecuredJWT } from "jose";
import type { PendingAuthorization, Tokens } from "../oauth.ts";
import { UkEvents } from "./events.ts";
import { UkPayments } from "./payments.ts";
import { FUNDS_SCOPE, PAYMENTS_SCOPE, UkSession } from "./session.ts";
import type {
  FundsConfirmation,
  FundsConsent,
  FundsConsentRequest,
  FundsRequest,
  UkOptions,
  UkPaymentConsent,
} from "./types.ts";

const CONSENTS = "/cbpii/funds-confirmation-consents";

/** A payment consent, or the id of a funds confirmation consent. */
type Intent = Pick<UkPaymentConsent, "product" | "ConsentId"> | string;

/** A third party of UK Open Banking. */
export class UkClient {
  readonly payments: UkPayments;
  readonly events: UkEvents;
  readonly #session: UkSession;

  constructor(options: UkOptions) {
    this.#session = new UkSession(options);
    this.payments = new UkPayments(this.#session);
    this.events = new UkEvents(
      this.#session,
      options.clientId,
      options.eventScope ?? PAYMENTS_SCOPE,
    );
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
  beginAuthorization(intent: Intent): Promise<PendingAuthorization> {
    const { id, scope } = about(intent);
    const claims = { id_token: { openbanking_intent_id: { value: id, essential: true } } };
    return this.#session.oauth.beginAuthorization(scope, { claims });
  }

  completeAuthorization(pending: PendingAuthorization, redirect: string): Promise<Tokens> {
    return this.#session.oauth.completeAuthorization(pending, redirect);
  }

  /** The decoupled flow. The function that it returns waits for the customer's answer. */
  beginDecoupled(
    intent: Intent,
    customerId: string,
    bindingMessage?: string,
  ): Promise<() => Promise<Tokens>> {
    const { id, scope } = about(intent);
    return this.#session.oauth.beginBackchannel({
      scope,
      login_hint_token: new UnsecuredJWT({ sub: customerId }).encode(),
      binding_message: bindingMessage,
      "openbanking-intent-id": id,
    });
  }

  confirmFunds(tokens: Tokens, request: FundsRequest): Promise<FundsConfirmation> {
    return this.#call("POST", "/cbpii/funds-confirmations", request, tokens);
  }

  /** Confirmation of Funds Profile, Idempotency: after a time-out, the retry makes a new resource. */
  async #call<T>(method: string, path: string, Data?: object, tokens?: Tokens): Promise<T> {
    const call = { as: tokens ?? FUNDS_SCOPE, body: Data && { Data } };
    return (await this.#session.call<{ Data: T } | undefined>(method, path, call))?.Data as T;
  }
}

function about(intent: Intent): { id: string; scope: string } {
  return typeof intent === "string"
    ? { id: intent, scope: `openid ${FUNDS_SCOPE}` }
    : { id: intent.ConsentId, scope: `openid ${PAYMENTS_SCOPE}` };
}
