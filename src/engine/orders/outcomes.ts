import { finishConsent } from "../consents/lifecycle.ts";
import type { Refusal } from "../refusals.ts";
import type { Workspace } from "../write/workspace.ts";
import { moveOrder } from "./order.ts";
import { endOfStopped } from "./stopping.ts";

/** Counts the end of one of the order's payments. A rejected one is not tried again. */
export function countOutcome(work: Workspace, id: string, refusal: Refusal | undefined): void {
  const order = work.get("order", id);
  work.put("order", {
    ...order,
    underWay: order.underWay - 1,
    completed: order.completed + (refusal ? 0 : 1),
    lastRefusal: refusal ?? order.lastRefusal,
  });
  advanceOrder(work, id);
}

/** Moves the order on if it has run out of instructions, or of payments that can still fail. */
export function advanceOrder(work: Workspace, id: string): void {
  const order = work.get("order", id);
  const { status, remaining, underWay, authority } = order;
  if (status === "stopping" && underWay === 0) moveOrder(work, order, endOfStopped(order));
  if (remaining > 0 || (status !== "active" && status !== "settling")) return;
  if (underWay === 0) {
    moveOrder(work, order, "finished");
    if (authority.kind === "consent") finishConsent(work, authority.consentId);
  } else if (status === "active") {
    moveOrder(work, order, "settling");
  }
}
