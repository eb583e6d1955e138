// A fee on the payer is either shown when they agree, or counted in the limits that they agreed to.
import type { PaymentConsent } from "../consents/consent.ts";
import type { Amount } from "../money.ts";
import type { NewPayment, PaymentDraft } from "./payment.ts";

/** The part of the fee that the customer has not been shown. An order's fees are shown with it. */
export function countedFeeOf(
  { orderId, maxFee = 0n }: Pick<PaymentConsent, "orderId" | "maxFee">,
  { fee = 0n, isFeeAgreed }: Pick<PaymentDraft, "fee" | "isFeeAgreed">,
): Amount | undefined {
  return isFeeAgreed || orderId || fee <= maxFee ? undefined : fee - maxFee;
}

/** A fee cannot come out of an exact amount, so there the part that was not shown is waived. */
export function withAllowedFee(consent: PaymentConsent, draft: PaymentDraft): PaymentDraft {
  const isWaived = consent.limits.fixedAmount !== undefined && countedFeeOf(consent, draft);
  return isWaived ? { ...draft, fee: consent.maxFee } : draft;
}

/** What the payment takes from its consent's allowance. */
export function countedAmountOf({ amount, countedFee = 0n }: NewPayment): Amount {
  return amount + countedFee;
}
