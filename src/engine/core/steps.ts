import type { Event, Job } from "../events.ts";
import { releaseHold } from "../ledger.ts";
import { abandon, complete, proceed } from "../payments/execution.ts";
import { isInCore, type Payment, type PaymentStatus } from "../payments/payment.ts";
import { concludeRequest } from "../requests.ts";
import type { RecordView, Workspace } from "../write/workspace.ts";
import type { MovementState } from "./core.ts";

export const CORE_JOBS = "core";

export type CoreCall = "hold" | "post" | "void";

const CALL_OWED: Partial<Record<PaymentStatus, CoreCall>> = {
  reserving: "hold",
  posting: "post",
  rejected: "void",
  cancelled: "void",
  expired: "void",
};

/** What the core may still have to do for a payment between its accounts. */
export function callOwed({ status, chargedAt }: Payment): CoreCall | undefined {
  return chargedAt === undefined ? undefined : CALL_OWED[status];
}

/** A job for each call owed, stored with the change, so that no crash can lose the call. */
export function announceToCore(event: Event, records: RecordView): Job[] {
  if (event.resourceKind !== "payment") return [];
  const payment = records.get("payment", event.resourceId);
  if (!callOwed(payment) || !isInCore(records, payment)) return [];
  return [{ owner: CORE_JOBS, dueAt: event.createdAt, task: { paymentId: payment.id } }];
}

/** Takes the core's word on a payment that waits for it, and returns the payment as it then is. */
export function recordMovement(work: Workspace, id: string, answer: MovementState): Payment {
  const before = work.get("payment", id);
  if (before.status === "reserving") {
    if (answer.state === "held" || answer.state === "posted") {
      releaseHold(work, before);
      proceed(work, before);
    } else {
      abandon(work, before, "rejected", "reason" in answer ? answer.reason : "not_permitted");
    }
  } else if (before.status === "posting" && answer.state === "posted") {
    releaseHold(work, before);
    complete(work, before);
  }
  return concludeWaiting(work, id);
}

/** Rejects a payment for which the core holds nothing, unless it has moved on since it was `seen`. */
export function rejectWaiting(work: Workspace, seen: Payment): Payment {
  const payment = work.get("payment", seen.id);
  if (payment.status !== seen.status) return payment;
  abandon(work, payment, "rejected", "not_permitted");
  return concludeWaiting(work, payment.id);
}

function concludeWaiting(work: Workspace, id: string): Payment {
  const payment = work.get("payment", id);
  const request = payment.requestId && work.find("request", payment.requestId);
  if (request && request.status === "pending" && payment.status !== "posting") {
    concludeRequest(work, request.id, payment.refusal);
  }
  return payment;
}
