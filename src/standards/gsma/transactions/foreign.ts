import { identifierOfKey } from "../../../engine/accounts/identifiers.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { PaymentFilter } from "../../../engine/storage.ts";
import { partiesOf } from "../accounts/access.ts";
import type { Call } from "../call.ts";
import { businessRule, GsmaError } from "../errors.ts";
import { STANDARD } from "../settings.ts";
import { productOf } from "./pricing.ts";
import { TransactionType } from "./schemas.ts";

/** A payment made through another standard shows as a transfer, without that standard's details. */
export async function inGsmaTerms(call: Call, payment: Payment): Promise<Payment> {
  if (payment.standard === STANDARD) return payment;
  const details = await partiesOf(call, payment);
  const named = identifierOfKey(payment.creditorKey);
  if (named) details.creditParty = [{ key: named.type, value: named.value }];
  return { ...payment, category: "transfer", details };
}

/** Selects the payments that `inGsmaTerms` shows as this type. */
export function shownAs(type: TransactionType): PaymentFilter {
  if (type !== "transfer") return { products: [productOf(type)] };
  const others: readonly TransactionType[] = TransactionType.enum;
  return { exceptProducts: others.filter((each) => each !== type).map(productOf) };
}

/** The standard that made a payment has its own rules for changing it. */
export function refuseForeign({ standard }: Payment): void {
  if (standard === STANDARD) return;
  const description = "The transaction was made through another API and cannot be changed here";
  throw new GsmaError(businessRule("TransactionTypeError", description));
}
