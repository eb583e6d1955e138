import type { Actor } from "../authority.ts";
import type { Instant } from "../clock.ts";
import type { Details } from "../details.ts";
import type { Refusal } from "../refusals.ts";
import type { Workspace } from "../write/workspace.ts";

export type OrderStatus =
  /** Its consent has not been granted yet. */
  | "awaiting_approval"
  /** It is authorised, and its client has yet to say that it may run. */
  | "awaiting_release"
  /** Its instructions run as they fall due. */
  | "active"
  /** Every instruction has run, and some of the payments wait for the rails or the core. */
  | "settling"
  /** It was stopped early, and some of the payments wait for the rails or the core. */
  | "stopping"
  /** Every instruction has run, and each payment has completed or been rejected. */
  | "finished"
  | "rejected"
  | "cancelled"
  | "expired";

/** The statuses that each status may become. */
export const ORDER_TRANSITIONS: Record<OrderStatus | "new", readonly OrderStatus[]> = {
  new: ["awaiting_approval", "awaiting_release", "active", "finished"],
  awaiting_approval: ["awaiting_release", "active", "rejected", "cancelled", "expired"],
  awaiting_release: ["active", "cancelled", "expired"],
  active: ["settling", "stopping", "finished", "cancelled", "expired"],
  settling: ["finished"],
  stopping: ["cancelled", "expired"],
  finished: [],
  rejected: [],
  cancelled: [],
  expired: [],
};

/** What an order rests on. It is checked again for each payment, as the money moves. */
export type OrderAuthority =
  /** The customer authorised the order at the bank. The consent names the account that pays. */
  | { readonly kind: "consent"; readonly consentId: string }
  /** The client acts on its own standing, and each instruction names the account that pays. */
  | { readonly kind: "client"; readonly actor: Actor };

/** Payments that the bank has been told to make: one or many, now, on a date or repeatedly. */
export interface Order {
  /** An order that rests on a consent has that consent's id, so both can be locked unread. */
  readonly id: string;
  readonly clientId: string;
  readonly standard: string;
  readonly authority: OrderAuthority;
  readonly status: OrderStatus;
  /** Why it was stopped before every instruction had run. */
  readonly stopReason?: Refusal;
  /** Set when it came in a file that must not be paid twice: see `fileKeyOf`. */
  readonly fileKey?: string;
  /** The account on which that file has been authorised. */
  readonly debtorId?: string;
  /** The days of its series begin here. */
  readonly timeZone: string;
  /** Nothing runs until the client has released it. */
  readonly awaitsRelease: boolean;
  /** The request that released it. */
  readonly releaseId?: string;
  /** How many instructions it has. */
  readonly total: number;
  /** The instructions that have not run for the last time. */
  readonly remaining: number;
  readonly nextDueAt?: Instant;
  /** Payments attempted. Instructions change only together with this number. */
  readonly runs: number;
  /** Payments that wait for the rails or the core. */
  readonly underWay: number;
  readonly completed: number;
  /** Why the latest of its rejected payments failed. */
  readonly lastRefusal?: Refusal;
  readonly details: Details;
  readonly createdAt: Instant;
  readonly updatedAt: Instant;
}

export interface Progress extends Pick<Order, "underWay" | "completed" | "lastRefusal"> {
  /** Instructions that are still to run, or to run again. */
  readonly waiting: number;
  /** Instructions that never will, because the order was stopped. */
  readonly cancelled: number;
  readonly failed: number;
  readonly nextDueAt?: Instant;
}

export function progressOf(order: Order): Progress {
  const { remaining, runs, underWay, completed, lastRefusal, nextDueAt } = order;
  const isStopped = order.stopReason !== undefined;
  return {
    waiting: isStopped ? 0 : remaining,
    cancelled: isStopped ? remaining : 0,
    underWay,
    completed,
    failed: runs - underWay - completed,
    lastRefusal,
    nextDueAt: isStopped ? undefined : nextDueAt,
  };
}

/** Whether nothing more can happen to an order with this status. */
export function hasEnded(status: OrderStatus): boolean {
  return ORDER_TRANSITIONS[status].length === 0;
}

/** Whether the order has instructions that can still be kept from running. */
export function isCancellable({ status }: Order): boolean {
  return status !== "stopping" && ORDER_TRANSITIONS[status].includes("cancelled");
}

/** The only way that an order's status changes. */
export function moveOrder(work: Workspace, order: Order, after: OrderStatus): void {
  const before = work.find("order", order.id)?.status;
  if (!ORDER_TRANSITIONS[before ?? "new"].includes(after)) {
    throw new Error(`An order cannot go from ${before ?? "new"} to ${after}`);
  }
  work.put("order", { ...order, status: after, updatedAt: work.now });
  work.emitTransition("order", order, before, after);
}
