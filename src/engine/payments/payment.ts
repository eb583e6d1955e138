import type { Instant } from "../clock.ts";
import type { Details } from "../details.ts";
import { newId } from "../ids.ts";
import { accountsTouched, type Transfer } from "../ledger.ts";
import type { Amount } from "../money.ts";
import type { Refusal } from "../refusals.ts";
import type { LockSet, RecordView, Workspace } from "../write/workspace.ts";
import type { Particulars } from "./particulars.ts";

export type PaymentStatus =
  | "awaiting_approval"
  /** Waits for its date. It has its consent's allowance, and no money yet. */
  | "scheduled"
  /** It has its allowances, and the provider's core has yet to say whether the money is there. */
  | "reserving"
  /** The money is set aside until the client confirms. */
  | "held"
  /** The money is set aside until the payment rails report the outcome. */
  | "sent"
  /** It can no longer fail, and the provider's core has yet to say that it is booked. */
  | "posting"
  | "completed"
  | "rejected"
  | "cancelled"
  | "expired";

/** The statuses in which a payment's money is set aside in the ledger. */
const HOLDING_STATUSES = ["reserving", "held", "sent", "posting"] as const;

const TAKEN = [...HOLDING_STATUSES, "completed"] as const;

/** The statuses of a payment that counts against its consent. */
export const COUNTED_STATUSES: readonly PaymentStatus[] = ["scheduled", ...TAKEN];

/** How far the payment rails say that the money got. */
export const SETTLEMENTS = ["debtor_settled", "creditor_credited", "not_posted"] as const;
export type Settlement = (typeof SETTLEMENTS)[number];

/** The statuses that each status may become. */
export const PAYMENT_TRANSITIONS: Record<PaymentStatus | "new", readonly PaymentStatus[]> = {
  new: ["awaiting_approval", "scheduled", ...TAKEN, "rejected"],
  awaiting_approval: ["scheduled", ...TAKEN, "rejected", "cancelled", "expired"],
  scheduled: [...TAKEN, "rejected", "cancelled"],
  reserving: ["held", "sent", "posting", "rejected"],
  held: ["sent", "posting", "completed", "cancelled", "expired"],
  sent: ["posting", "completed", "rejected"],
  // Only an operator rejects it, when the core has let its hold go.
  posting: ["completed", "rejected"],
  completed: [],
  rejected: [],
  cancelled: [],
  expired: [],
};

/** What a client asks for. */
export interface PaymentDraft extends Transfer, Particulars {
  /** For a draft that must become a payment at most once. A second throws `Taken`. */
  readonly id?: string;
  /** The creditor as a consent's `creditorKeys` name it: see `directoryKey`. */
  readonly creditorKey?: string;
  readonly consentId?: string;
  /** The part of the consent's limits that the payment uses. */
  readonly part?: string;
  /** The standard has shown the fee to the customer, who has agreed to it: see `countedFeeOf`. */
  readonly isFeeAgreed?: boolean;
  readonly billId?: string;
  /** The payment claims to be all that is due on its bill. */
  readonly settlesBill?: boolean;
  /** The payment that this one reverses, in whole or in part. */
  readonly originalId?: string;
  /** Hold the money this long, for a later confirmation, instead of moving it at once. */
  readonly holdMs?: number;
  /** Take the money then, if that is still to come. */
  readonly executeAt?: Instant;
  /**
   * Store the payment as rejected when its accounts cannot carry it. Otherwise, and whenever it
   * lacks authority, a refused draft leaves only its request.
   */
  readonly keepsRejection?: boolean;
  /**
   * Another institution pays, through the clearing account. That account may then go below zero,
   * by what the other institution owes until they settle.
   */
  readonly isIncoming?: boolean;
  /** The standard's word for this kind of payment; lists can be filtered by it. */
  readonly category: string;
  readonly details: Details;
}

export interface NewPayment extends Omit<PaymentDraft, "isFeeAgreed"> {
  readonly id: string;
  readonly clientId: string;
  readonly standard: string;
  readonly approvalId?: string;
  /** The part of the fee that counts against its consent's limits. */
  readonly countedFee?: Amount;
  /** The order that it was made for, and the place of its instruction in that order. */
  readonly orderId?: string;
  readonly position?: number;
  /** The request that asked for it. An order's payment has none. */
  readonly requestId?: string;
  /** When the payment took its account's allowance, and its consent's unless it was scheduled. */
  readonly chargedAt?: Instant;
  readonly scheduledAt?: Instant;
  /** How far the money got. */
  readonly settlement?: Settlement;
  readonly heldUntil?: Instant;
  /** The sum of this payment's held and completed reversals. */
  readonly reversed: Amount;
  readonly createdAt: Instant;
}

export interface Payment extends NewPayment {
  readonly status: PaymentStatus;
  /** Why it was rejected, cancelled or expired. */
  readonly refusal?: Refusal;
  readonly updatedAt: Instant;
}

/**
 * Every field is there from the start, so all payments have one shape, and V8 copies them cheaply:
 * see `extend`.
 */
export function newPayment(
  draft: PaymentDraft,
  origin: Pick<
    NewPayment,
    "clientId" | "standard" | "requestId" | "orderId" | "position" | "countedFee"
  >,
  now: Instant,
): NewPayment {
  const payment = {
    id: draft.id ?? newId(),
    clientId: origin.clientId,
    standard: origin.standard,
    requestId: origin.requestId,
    orderId: origin.orderId,
    position: origin.position,
    debtorId: draft.debtorId,
    creditorId: draft.creditorId,
    debtor: draft.debtor,
    creditor: draft.creditor,
    ultimateDebtor: draft.ultimateDebtor,
    ultimateCreditor: draft.ultimateCreditor,
    endToEndId: draft.endToEndId,
    instructionReference: draft.instructionReference,
    groupReference: draft.groupReference,
    remittance: draft.remittance,
    purpose: draft.purpose,
    creditorKey: draft.creditorKey,
    currency: draft.currency,
    amount: draft.amount,
    fee: draft.fee,
    countedFee: origin.countedFee,
    credited: draft.credited,
    consentId: draft.consentId,
    part: draft.part,
    billId: draft.billId,
    settlesBill: draft.settlesBill,
    originalId: draft.originalId,
    holdMs: draft.holdMs,
    executeAt: draft.executeAt,
    keepsRejection: draft.keepsRejection,
    isIncoming: draft.isIncoming,
    category: draft.category,
    description: draft.description,
    details: draft.details,
    reversed: 0n,
    createdAt: now,
    updatedAt: now,
    status: undefined,
    refusal: undefined,
    approvalId: undefined,
    chargedAt: undefined,
    scheduledAt: undefined,
    settlement: undefined,
    heldUntil: undefined,
  } satisfies Record<keyof Payment, unknown>;
  return payment;
}

/** Everything that a decision about the payment can touch. */
export function paymentLocks(payment: PaymentDraft & Partial<NewPayment>): LockSet {
  return {
    request: [payment.requestId],
    payment: [payment.id, payment.originalId],
    consent: [payment.consentId],
    order: [payment.orderId],
    bill: [payment.billId],
    account: accountsTouched(payment),
  };
}

/** Whether the provider's core holds either account, and so has the last word on the money. */
export function isInCore(records: RecordView, { debtorId, creditorId }: Transfer): boolean {
  return [debtorId, creditorId].some((id) => records.get("account", id).coreId !== undefined);
}

/** The only way that a payment's status changes. */
export function movePayment(
  work: Workspace,
  payment: NewPayment,
  status: PaymentStatus,
  refusal?: Refusal,
): void {
  const before = work.find("payment", payment.id);
  const from = before?.status ?? "new";
  if (!PAYMENT_TRANSITIONS[from].includes(status)) {
    throw new Error(`A payment cannot go from ${from} to ${status}`);
  }
  work.put("payment", { ...payment, status, refusal, updatedAt: work.now });
  // With a core, the rails' word is followed by the posting, and only then by the payment's end.
  const isReported = status === "completed" && (from === "sent" || before?.settlement);
  const data = refusal ? { refusal } : isReported ? { isReported: true } : undefined;
  work.emitTransition("payment", payment, before?.status, status, data);
}
