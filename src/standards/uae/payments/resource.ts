import { formatInstant } from "../../../engine/clock.ts";
import { outcomeOf } from "../../../engine/outcome.ts";
import type { Payment, Settlement } from "../../../engine/payments/payment.ts";
import type { Charge } from "../charges.ts";
import type { Version } from "../version.ts";
import { paymentDetailsOf } from "./order.ts";
import { type Rejection, rejectionFor } from "./refusals.ts";

const statusFor = {
  debtor_settled: "AcceptedSettlementCompleted",
  creditor_credited: "AcceptedCreditSettlementCompleted",
  not_posted: "AcceptedWithoutPosting",
} satisfies Record<Settlement, string>;

/** Where a payment stands, in the words that the versions share. */
export interface PaymentStanding {
  readonly identity: { PaymentId: string; ConsentId: string; PaymentTransactionId: string };
  readonly status: string;
  readonly since: string;
  readonly createdAt: string;
  /** A rejected payment costs nothing. */
  readonly charges: readonly Charge[];
  readonly rejection?: Rejection;
}

export function paymentStandingOf(payment: Payment): PaymentStanding {
  const { id } = payment;
  const outcome = outcomeOf(payment);
  const refusal = outcome.kind === "failed" ? outcome.refusal : undefined;
  const { consentId, charges } = paymentDetailsOf(payment);
  const unsettled = refusal ? "Rejected" : "Pending";
  return {
    identity: { PaymentId: id, ConsentId: consentId, PaymentTransactionId: id.replaceAll("-", "") },
    status: outcome.kind === "settled" ? statusFor[outcome.settlement] : unsettled,
    since: formatInstant(payment.updatedAt),
    createdAt: formatInstant(payment.createdAt),
    charges: refusal ? [] : charges,
    rejection: refusal && rejectionFor(refusal),
  };
}

export function paymentLinks(
  version: Version,
  origin: string,
  path: string,
  consentId: string,
): object {
  return {
    Self: version.link(origin, path),
    Related: version.link(origin, `/payment-consents/${consentId}`),
  };
}

export function paymentResource(version: Version, origin: string, payment: Payment): object {
  const { consentId } = paymentDetailsOf(payment);
  return {
    Data: version.renderPayment(payment),
    Links: paymentLinks(version, origin, `/payments/${payment.id}`, consentId),
    Meta: {},
  };
}
