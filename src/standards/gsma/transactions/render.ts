import { formatInstant } from "../../../engine/clock.ts";
import { formatMoney } from "../../../engine/money.ts";
import type { Payment, PaymentStatus } from "../../../engine/payments/payment.ts";
import type { Party } from "../fields.ts";
import type { TransactionBody } from "./schemas.ts";

/** What GSMA keeps with an engine payment: the client's own words, to be returned as they came. */
export type PaymentDetails = Partial<
  Omit<TransactionBody, "type" | "currency" | "descriptionText">
> & {
  readonly debitParty: Party;
  readonly creditParty: Party;
  /** The request, when the payment was made as a bill payment. */
  readonly billPayment?: object;
};

const statusFor = {
  awaiting_approval: "pending",
  scheduled: "pending",
  held: "pending",
  reserving: "pending",
  sent: "pending",
  posting: "pending",
  completed: "completed",
  rejected: "failed",
  expired: "failed",
  cancelled: "cancelled",
} as const satisfies Record<PaymentStatus, string>;

export function paymentDetails(payment: Pick<Payment, "details">): PaymentDetails {
  return payment.details as PaymentDetails;
}

export function transactionStatus({ status }: Payment): string {
  return statusFor[status];
}

/** The engine statuses that a `transactionStatus` stands for. */
export function statusesOf(transactionStatus: string): PaymentStatus[] {
  const statuses = Object.keys(statusFor) as PaymentStatus[];
  return statuses.filter((status) => statusFor[status] === transactionStatus);
}

export function renderTransaction(payment: Payment): object {
  const { billPayment: _, ...details } = paymentDetails(payment);
  return {
    type: payment.category,
    ...renderFacts(payment),
    ...details,
    fees: payment.fee ? [renderFee("total", payment.fee, payment.currency)] : details.fees,
    originalTransactionReference: payment.originalId ?? details.originalTransactionReference,
  };
}

export function renderFee(feeType: string, amount: bigint, currency: string): object {
  return { feeType, feeAmount: formatMoney({ amount, currency }), feeCurrency: currency };
}

export function renderDates(record: { createdAt: number; updatedAt: number }): object {
  return {
    creationDate: formatInstant(record.createdAt),
    modificationDate: formatInstant(record.updatedAt),
  };
}

function renderFacts(payment: Payment): object {
  return {
    transactionReference: payment.id,
    transactionStatus: transactionStatus(payment),
    amount: paymentDetails(payment).amount ?? formatMoney(payment),
    currency: payment.currency,
    descriptionText: payment.description,
    ...renderDates(payment),
  };
}
