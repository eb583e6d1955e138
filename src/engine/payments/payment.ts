import type { Instant } from "../clock.ts";
import type { Details } from "../details.ts";
import type { Amount, Money } from "../money.ts";
import type { Refusal } from "../refusals.ts";
import type { Needs, Workspace } from "../write/workspace.ts";

export type PaymentStatus =
  "awaiting_approval" | "held" | "completed" | "rejected" | "cancelled" | "expired";

/** The statuses that each status may become. A payment that is refused at once is never stored. */
export const PAYMENT_TRANSITIONS: Record<PaymentStatus | "new", readonly PaymentStatus[]> = {
  new: ["awaiting_approval", "held", "completed"],
  awaiting_approval: ["held", "completed", "rejected", "cancelled", "expired"],
  held: ["completed", "cancelled", "expired"],
  completed: [],
  rejected: [],
  cancelled: [],
  expired: [],
};

/** What a client asks for. */
export interface PaymentOrder extends Money {
  readonly debtorId: string;
  readonly creditorId: string;
  /** Who is paid, when the creditor account is the clearing account for other institutions. */
  readonly creditorName?: string;
  readonly consentId?: string;
  readonly billId?: string;
  /** The payment claims to be all that is due on its bill. */
  readonly settlesBill?: boolean;
  /** The payment that this one reverses, in whole or in part. */
  readonly originalId?: string;
  /** Hold the money this long, for a later confirmation, instead of moving it at once. */
  readonly holdMs?: number;
  /** The standard's word for this kind of payment; lists can be filtered by it. */
  readonly category: string;
  readonly description?: string;
  readonly details: Details;
}

export interface NewPayment extends PaymentOrder {
  readonly id: string;
  readonly clientId: string;
  readonly standard: string;
  readonly approvalId?: string;
  /** When the payment took its allowances. */
  readonly chargedAt?: Instant;
  readonly heldUntil?: Instant;
  /** The sum of this payment's held and completed reversals. */
  readonly reversed: Amount;
  readonly createdAt: Instant;
}

export interface Payment extends NewPayment {
  readonly status: PaymentStatus;
  readonly refusal?: Refusal;
  readonly updatedAt: Instant;
}

/** Everything that a decision about the payment can touch. */
export function paymentNeeds(payment: PaymentOrder & { readonly id?: string }): Needs {
  return {
    payment: [payment.id, payment.originalId],
    consent: [payment.consentId],
    bill: [payment.billId],
    account: [payment.debtorId, payment.creditorId],
  };
}

/** The only way that a payment's status changes. */
export function movePayment(
  work: Workspace,
  payment: NewPayment,
  status: PaymentStatus,
  refusal?: Refusal,
): void {
  const from = work.find("payment", payment.id)?.status ?? "new";
  if (!PAYMENT_TRANSITIONS[from].includes(status)) {
    throw new Error(`A payment cannot go from ${from} to ${status}`);
  }
  work.put("payment", { ...payment, status, refusal, updatedAt: work.now });
  work.emit("payment", payment, status, refusal && { refusal });
}
