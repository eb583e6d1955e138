import type { ConsentStatus } from "../consents/consent.ts";
import type { Refusal } from "../refusals.ts";
import type { Workspace } from "../write/workspace.ts";
import { isCancellable, moveOrder, type Order, type OrderStatus } from "./order.ts";

const END_BY_REASON: Partial<Record<Refusal, OrderStatus>> = {
  approval_declined: "rejected",
  debtor_unavailable: "rejected",
  duplicate_file: "rejected",
  not_permitted: "rejected",
  approval_expired: "expired",
  consent_expired: "expired",
};

/** Brings an order into line with the status that its consent has just reached. */
export function followConsent(
  work: Workspace,
  id: string,
  reached: ConsentStatus,
  reason?: Refusal,
): void {
  const order = work.get("order", id);
  const isWaiting = order.status === "awaiting_approval";
  switch (reached) {
    // A suspended consent's instructions run and are refused: they do not pile up for its return.
    case "suspended":
    case "active":
      if (isWaiting) moveOrder(work, order, order.awaitsRelease ? "awaiting_release" : "active");
      break;
    case "rejected":
      stopOrder(work, order, reason && END_BY_REASON[reason] ? reason : "approval_declined");
      break;
    case "revoked":
      stopOrder(work, order, reason ?? "withdrawn");
      break;
    case "expired":
      stopOrder(work, order, isWaiting ? "approval_expired" : "consent_expired");
      break;
  }
}

/** Keeps the remaining instructions from running. Returns false when there are none to keep. */
export function stopOrder(work: Workspace, order: Order, stopReason: Refusal): boolean {
  if (!isCancellable(order)) return false;
  const stopped = { ...order, stopReason };
  moveOrder(work, stopped, order.underWay > 0 ? "stopping" : endOfStopped(stopped));
  return true;
}

/** The final status of a stopped order, once none of its payments is under way. */
export function endOfStopped({ stopReason = "withdrawn" }: Order): OrderStatus {
  return END_BY_REASON[stopReason] ?? "cancelled";
}
