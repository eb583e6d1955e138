import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { Instruction } from "../../../engine/orders/instruction.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { progressOf } from "../../../engine/orders/order.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import { type GsmaError, refusalError, shorten } from "../errors.ts";
import type { Casing } from "../settings.ts";
import { type PaymentDetails, paymentDetails, renderDates } from "../transactions/render.ts";

/** A transaction that never became a payment. */
export type Unparsed = ReturnType<typeof identify> & { readonly rejectionReason: string };

/** What GSMA keeps with the order that is a batch. */
export type BatchDetails = {
  readonly fields: object;
  readonly description?: string;
  readonly unparsed: readonly Unparsed[];
  /** The account against which a user's credentials are checked. */
  readonly debtorId?: string;
  readonly callback?: {
    readonly address: string;
    readonly correlationId?: string;
    readonly casing: Casing;
  };
};

export function batchDetails(batch: Order): BatchDetails {
  return batch.details as BatchDetails;
}

export function renderBatch(
  batch: Order,
  casing: Casing,
  approvedAt: Instant = batch.createdAt,
): object {
  const { fields, description, unparsed } = batchDetails(batch);
  const { waiting, cancelled, underWay, completed, failed, nextDueAt } = progressOf(batch);
  const { awaitsRelease, runs, total } = batch;
  const isOver = waiting + underWay === 0;
  const hasBegun = !awaitsRelease && (runs > 0 || (nextDueAt ?? 0) <= batch.updatedAt);
  const openStatus = awaitsRelease ? "created" : "approved";
  return {
    batchId: batch.id,
    batchStatus: isOver ? "completed" : openStatus,
    ...fields,
    [casing === "openapi" ? "batchdescription" : "batchDescription"]: description,
    processingFlag: hasBegun && !isOver,
    parsingSuccessCount: total,
    completedCount: completed,
    rejectionCount: unparsed.length + failed + cancelled,
    approvalDate: awaitsRelease && !isOver ? undefined : formatInstant(approvedAt),
    completionDate: isOver ? formatInstant(batch.updatedAt) : undefined,
    ...renderDates(batch),
  };
}

export function renderCompletion(payment: Payment): object {
  return {
    transactionReference: payment.id,
    ...identify(paymentDetails(payment)),
    completionDate: formatInstant(payment.updatedAt),
    link: `/transactions/${payment.id}`,
  };
}

export function renderRejection(payment: Payment): object {
  return {
    transactionReference: payment.id,
    ...toUnparsed(paymentDetails(payment), refusalError(payment.refusal ?? "withdrawn")),
    rejectionDate: formatInstant(payment.updatedAt),
  };
}

/** A transaction that had not run when its batch was stopped. */
export function toStopped(instruction: Instruction, { stopReason }: Order): Unparsed {
  return toUnparsed(paymentDetails(instruction), refusalError(stopReason ?? "withdrawn"));
}

export function toUnparsed(item: PaymentDetails, { errorCode, message }: GsmaError): Unparsed {
  return {
    ...identify(item),
    rejectionReason: shorten(`${errorCode}: ${message}`),
  };
}

function identify(
  item: PaymentDetails,
): Pick<
  PaymentDetails,
  "debitParty" | "creditParty" | "requestingOrganisationTransactionReference" | "customData"
> {
  const { debitParty, creditParty, requestingOrganisationTransactionReference, customData } = item;
  return { debitParty, creditParty, requestingOrganisationTransactionReference, customData };
}
