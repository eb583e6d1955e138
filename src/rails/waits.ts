import type { ApprovalStatus } from "../engine/approvals/approval.ts";
import type { ConsentStatus } from "../engine/consents/consent.ts";
import type { OrderStatus } from "../engine/orders/order.ts";
import type { PaymentStatus } from "../engine/payments/payment.ts";
import type { Request } from "../engine/requests.ts";
import type { DeliveryStatus } from "../store/deliveries.ts";

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/** How long each wait may last that has no deadline of its own, in business time. */
export const DEADLINES_MS = {
  core: 15 * MINUTE_MS,
  /** Long enough for a weekend and a holiday. */
  rails: 4 * DAY_MS,
  /** A switch decides within a transfer's lifetime, which is about a minute. */
  switch: 15 * MINUTE_MS,
  job: 15 * MINUTE_MS,
  /** From when the order was authorised, or from its first date if that is later. */
  release: 30 * DAY_MS,
};

/** The waits that no deadline may end, and what the operator is told when one is overdue. */
export const OVERDUE_MESSAGES = {
  core_hold: "The core has not said whether it holds the money.",
  core_post: "The core has not booked the payment.",
  core_void: "The payment has ended, and the core has not given its money back.",
  rails_outcome: "The rails have not reported the payment's outcome. Its money is still held.",
  switch_outcome: "The switch has not reported the transfer's outcome. Its money is still held.",
  callback: "A callback was refused or has used all its attempts, so its receiver may not know.",
  job: "A background job keeps failing. The log says why.",
};

export type OverdueCause = keyof typeof OVERDUE_MESSAGES;

/** What keeps a record from staying in a status for ever. */
export type Wait =
  /** Nothing can have moved, so the wait ends at this time and the client is told. */
  | { readonly endsAt: string }
  /** Money may have moved, so the wait goes on and one of these exceptions is raised. */
  | { readonly raises: readonly OverdueCause[] }
  /** It ends when these records do, and they have deadlines. */
  | { readonly follows: "approval" | "consent" | "payment" }
  /** The record has ended. Work that it still owes raises these exceptions. */
  | { readonly isFinal: true; readonly raises?: readonly OverdueCause[] };

interface Statuses {
  payment: PaymentStatus;
  order: OrderStatus;
  consent: ConsentStatus;
  approval: ApprovalStatus;
  request: Request["status"];
  callback: DeliveryStatus;
}

const FINAL = { isFinal: true } as const;
const VOIDED = { isFinal: true, raises: ["core_void"] } as const;

/** Every status of every record. A new status does not compile until it says how its wait ends. */
export const WAITS: { readonly [Kind in keyof Statuses]: Record<Statuses[Kind], Wait> } = {
  payment: {
    awaiting_approval: { follows: "approval" },
    scheduled: { endsAt: "executeAt" },
    reserving: { raises: ["core_hold"] },
    held: { endsAt: "heldUntil" },
    sent: { raises: ["rails_outcome", "switch_outcome"] },
    posting: { raises: ["core_post"] },
    completed: FINAL,
    rejected: VOIDED,
    cancelled: VOIDED,
    expired: VOIDED,
  },
  order: {
    awaiting_approval: { follows: "consent" },
    awaiting_release: { endsAt: "its consent's validUntil, or else DEADLINES_MS.release" },
    active: { endsAt: "each instruction's dueAt" },
    settling: { follows: "payment" },
    stopping: { follows: "payment" },
    finished: FINAL,
    rejected: FINAL,
    cancelled: FINAL,
    expired: FINAL,
  },
  consent: {
    awaiting_approval: { endsAt: "approveBy, or its approval's deadline" },
    // Neither waits for anyone. Without an end date, the client or the customer revokes it.
    active: { endsAt: "validUntil" },
    suspended: { endsAt: "validUntil" },
    rejected: FINAL,
    revoked: FINAL,
    expired: FINAL,
    finished: FINAL,
  },
  approval: {
    pending: { endsAt: "deadline" },
    approved: FINAL,
    declined: FINAL,
    expired: FINAL,
    withdrawn: FINAL,
  },
  request: {
    // One that needs no approval is pending only while its payment is `reserving`.
    pending: { follows: "approval" },
    completed: FINAL,
    failed: FINAL,
  },
  callback: {
    pending: { endsAt: "its last attempt" },
    delivered: FINAL,
    failed: { isFinal: true, raises: ["callback"] },
  },
};

/** The statuses of a kind of record that raise the exception. */
export function statusesRaising(kind: keyof Statuses, cause: OverdueCause): string[] {
  return Object.entries<Wait>(WAITS[kind])
    .filter(([, wait]) => "raises" in wait && wait.raises?.includes(cause))
    .map(([status]) => status);
}
