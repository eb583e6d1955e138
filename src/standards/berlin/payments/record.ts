import type { Consent } from "../../../engine/consents/consent.ts";
import type { Order } from "../../../engine/orders/order.ts";
import type { Reader } from "../../../engine/storage.ts";
import { noteRecords } from "../../../http/explain.ts";
import type { Wishes } from "../access/wishes.ts";
import type { Call } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { STANDARD } from "../settings.ts";
import { productNamed, type Service } from "./products.ts";
import type { Amount, StandingOrder } from "./schemas.ts";

export type Costs = {
  readonly transactionFees?: Amount;
  readonly currencyConversionFee?: Amount;
  readonly estimatedTotalAmount: Amount;
  readonly estimatedInterbankSettlementAmount?: Amount;
  readonly transactionFeeIndicator: boolean;
};

export type ShownPayee = {
  readonly name: string;
  readonly account: string;
  readonly amount: Amount;
};

/** A payment resource is a consent and the order that rests on it. The consent keeps this. */
export type PaymentDetails = {
  readonly service: Service;
  readonly product: string;
  readonly wishes: Wishes;
  readonly costs: Costs;
  /** The first few, for the customer to see. */
  readonly payees: readonly ShownPayee[];
  readonly reference?: string;
  readonly isDated: boolean;
  /** Whether a completed payment is known to have reached every creditor's account. */
  readonly isCredited: boolean;
  readonly standingOrder?: StandingOrder;
  readonly original?: { readonly type: string; readonly messageId: string };
  /** The latest request to cancel. Approvals count within its round. */
  readonly cancellation?: { readonly round: string; readonly wishes: Wishes };
};

export function detailsOf({ details }: Consent): PaymentDetails {
  return details as PaymentDetails;
}

export async function orderOf(read: Reader, { id }: Consent): Promise<Order> {
  const order = await read.find("order", id);
  if (!order) throw new Error(`The payment ${id} has no order`);
  return order;
}

export function paymentPath(consent: Consent): string {
  const { service, product } = detailsOf(consent);
  return `/${service}/${product}/${consent.id}`;
}

/** Another client's payment is as good as unknown. */
export function isPaymentOf(clientId: string, consent: Consent | undefined): consent is Consent {
  return consent?.standard === STANDARD && consent.clientId === clientId;
}

/** The payment that the request's path names. */
export async function requirePayment(call: Call, service: Service): Promise<Consent> {
  const { paymentProduct, paymentId } = call.request.params as Record<string, string>;
  productNamed(`${paymentProduct}`);
  const consent = await call.services.engine.read.find("consent", `${paymentId}`);
  const path = `/${service}/${paymentProduct}/${paymentId}`;
  if (!isPaymentOf(call.client.id, consent) || paymentPath(consent) !== path) {
    throw new BerlinError(
      "RESOURCE_UNKNOWN",
      "matches no payment of this service and product",
      "paymentId",
    );
  }
  noteRecords(call.request, consent.id);
  return consent;
}
