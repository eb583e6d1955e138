import type { Consent } from "../../../engine/consents/consent.ts";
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

export type Payee = { readonly name: string; readonly account: string; readonly amount: Amount };

/** A payment resource is a consent that carries instructions. This is what it keeps with it. */
export type PaymentDetails = {
  readonly service: Service;
  readonly product: string;
  readonly wishes: Wishes;
  readonly costs: Costs;
  /** The first few, for the customer to see. */
  readonly payees: readonly Payee[];
  readonly reference?: string;
  readonly isDated: boolean;
  /** Whether a completed payment is known to have reached every creditor's account. */
  readonly isCredited: boolean;
  readonly standingOrder?: StandingOrder;
  readonly original?: { readonly type: string; readonly messageId: string };
  /** The latest request to cancel. Approvals count within its round. */
  readonly cancellation?: { readonly round: string; readonly wishes: Wishes };
};

/** What each instruction, and so each payment in the ledger, keeps for a status report and the rails. */
export type TransferDetails = {
  readonly groupId?: string;
  readonly endToEndId?: string;
  readonly instructionId?: string;
  readonly creditorBank?: string;
};

export function detailsOf({ details }: Consent): PaymentDetails {
  return details as PaymentDetails;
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
