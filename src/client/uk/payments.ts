import { createHash, randomUUID } from "node:crypto";
import type { Tokens } from "../oauth.ts";
import { PAYMENTS_SCOPE, type UkCall, type UkSession } from "./session.ts";
import type {
  UkAmount,
  UkConsentRequests,
  UkInstruction,
  UkOrder,
  UkPaymentConsent,
  UkPaymentDetail,
  UkProduct,
  UkRepeatable,
} from "./types.ts";

type Resource = { Data: Record<string, unknown>; Risk: object };
type ConsentRef<P extends UkProduct = UkProduct> = {
  readonly product: P;
  readonly ConsentId: string;
};
type OrderRef = Pick<UkOrder, "product" | "id">;

const idFieldOf = {
  "domestic-payment": "DomesticPaymentId",
  "domestic-scheduled-payment": "DomesticScheduledPaymentId",
  "domestic-standing-order": "DomesticStandingOrderId",
  "domestic-vrp": "DomesticVRPId",
} satisfies Record<UkProduct, string>;

/** Domestic payments of all four kinds. Every message is signed, and retried under one key. */
export class UkPayments {
  readonly #session: UkSession;

  constructor(session: UkSession) {
    this.#session = session;
  }

  async createConsent<P extends UkProduct>(
    product: P,
    Data: UkConsentRequests[P],
    { Risk = {}, idempotencyKey = randomUUID() }: UkRepeatable & { readonly Risk?: object } = {},
  ): Promise<UkPaymentConsent<P>> {
    return toConsent(
      product,
      await this.#call("POST", `${product}-consents`, { body: { Data, Risk }, idempotencyKey }),
    );
  }

  async getConsent<P extends UkProduct>(consent: ConsentRef<P>): Promise<UkPaymentConsent<P>> {
    return toConsent(consent.product, await this.#call("GET", consentPath(consent)));
  }

  /** Restates a consent of v3.1, unchanged in its terms, in the form of v4.0. It can be done once. */
  async restateConsent(
    consent: ConsentRef<"domestic-vrp">,
    Data: UkConsentRequests["domestic-vrp"],
    { Risk = {}, idempotencyKey = randomUUID() }: UkRepeatable & { readonly Risk?: object } = {},
  ): Promise<UkPaymentConsent<"domestic-vrp">> {
    const call = { body: { Data, Risk }, idempotencyKey };
    return toConsent(consent.product, await this.#call("PUT", consentPath(consent), call));
  }

  async deleteConsent(consent: ConsentRef<"domestic-vrp">): Promise<void> {
    await this.#call("DELETE", consentPath(consent));
  }

  /** For the amount of a domestic payment's consent. */
  async hasFunds(tokens: Tokens, consent: ConsentRef<"domestic-payment">): Promise<boolean> {
    const { Data } = await this.#call("GET", `${consentPath(consent)}/funds-confirmation`, {
      as: tokens,
    });
    return (Data.FundsAvailableResult as { FundsAvailable: boolean }).FundsAvailable;
  }

  async hasFundsFor(
    tokens: Tokens,
    consent: ConsentRef<"domestic-vrp">,
    InstructedAmount: UkAmount,
  ): Promise<boolean> {
    const body = { Data: { ConsentId: consent.ConsentId, InstructedAmount } };
    const { Data } = await this.#call("POST", `${consentPath(consent)}/funds-confirmation`, {
      as: tokens,
      body,
    });
    return (Data.FundsAvailableResult as { FundsAvailable: string }).FundsAvailable === "Available";
  }

  /** Submits the one order that the consent describes. Calling it again that day returns the same. */
  submit(
    tokens: Tokens,
    consent: UkPaymentConsent<Exclude<UkProduct, "domestic-vrp">>,
    { idempotencyKey = consent.ConsentId.slice(-40) }: UkRepeatable = {},
  ): Promise<UkOrder> {
    return this.#order(tokens, consent, {}, idempotencyKey);
  }

  /** One variable recurring payment. `Data` overrides the consent's first type and method. */
  pay(
    tokens: Tokens,
    consent: UkPaymentConsent<"domestic-vrp">,
    instruction: UkInstruction,
    { idempotencyKey = randomUUID(), Data }: UkRepeatable & { readonly Data?: object } = {},
  ): Promise<UkOrder> {
    const { ControlParameters, Initiation } = consent;
    // From the key, so that a repetition has the same body.
    const id = createHash("sha256").update(idempotencyKey).digest("hex").slice(0, 31);
    const more = {
      VRPType: ControlParameters.VRPType[0],
      PSUAuthenticationMethod: ControlParameters.PSUAuthenticationMethods[0],
      ...Data,
      Instruction: {
        InstructionIdentification: id,
        EndToEndIdentification: id,
        CreditorAccount: Initiation.CreditorAccount,
        ...instruction,
      },
    };
    return this.#order(tokens, consent, more, idempotencyKey);
  }

  async getOrder(order: OrderRef): Promise<UkOrder> {
    return toOrder(order.product, await this.#call("GET", orderPath(order)));
  }

  async getDetails(order: OrderRef): Promise<UkPaymentDetail[]> {
    const details: UkPaymentDetail[] = [];
    for (let query: string | undefined = ""; query !== undefined; ) {
      const answer = await this.#call("GET", `${orderPath(order)}/payment-details${query}`);
      details.push(...((answer.Data.PaymentStatus ?? []) as UkPaymentDetail[]));
      const next: string | undefined = (answer as { Links?: { Next?: string } }).Links?.Next;
      query = next ? new URL(next).search : undefined;
    }
    return details;
  }

  async #order(
    as: Tokens,
    consent: UkPaymentConsent,
    more: object,
    idempotencyKey: string,
  ): Promise<UkOrder> {
    const { product, ConsentId, Initiation, Risk } = consent;
    const body = { Data: { ConsentId, Initiation, ...more }, Risk };
    return toOrder(product, await this.#call("POST", `${product}s`, { as, body, idempotencyKey }));
  }

  #call(method: string, path: string, call: Partial<UkCall> = {}): Promise<Resource> {
    return this.#session.call(method, `/pisp/${path}`, {
      as: PAYMENTS_SCOPE,
      isSigned: true,
      ...call,
    });
  }
}

function consentPath({ product, ConsentId }: ConsentRef): string {
  return `${product}-consents/${encodeURIComponent(ConsentId)}`;
}

function orderPath({ product, id }: OrderRef): string {
  return `${product}s/${encodeURIComponent(id)}`;
}

function toConsent<P extends UkProduct>(product: P, { Data, Risk }: Resource): UkPaymentConsent<P> {
  return { ...Data, Risk, product } as UkPaymentConsent<P>;
}

function toOrder(product: UkProduct, { Data }: Resource): UkOrder {
  return { ...Data, product, id: Data[idFieldOf[product]] } as UkOrder;
}
