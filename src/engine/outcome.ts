import { hasEnded, type Order } from "./orders/order.ts";
import type { Payment, PaymentStatus, Settlement } from "./payments/payment.ts";
import type { Refusal } from "./refusals.ts";
import type { Request } from "./requests.ts";

/** What a payment or a request that has no outcome yet is waiting for. */
export type Wait = "approval" | "date" | "confirmation" | "core" | "rails" | "order";

/** How far a payment has got. Standards say "done" only for `settled`, and no more than its settlement. */
export type PaymentOutcome =
  | { readonly kind: "open"; readonly wait: Wait }
  | { readonly kind: "settled"; readonly settlement: Settlement }
  | { readonly kind: "failed"; readonly refusal: Refusal };

/** What has come of a request, which may be more than was known when it was stored. */
export interface RequestOutcome extends Pick<Request, "status" | "refusal"> {
  readonly wait?: Wait;
}

const WAIT_IN = {
  awaiting_approval: "approval",
  scheduled: "date",
  reserving: "core",
  held: "confirmation",
  sent: "rails",
  posting: "core",
  completed: undefined,
  rejected: undefined,
  cancelled: undefined,
  expired: undefined,
} as const satisfies Record<PaymentStatus, Wait | undefined>;

/** How much each settlement says about the creditor having the money. */
const CERTAINTY = {
  not_posted: 0,
  debtor_settled: 1,
  creditor_credited: 2,
} as const satisfies Record<Settlement, number>;

export function isFinal(status: PaymentStatus): boolean {
  return WAIT_IN[status] === undefined;
}

export function outcomeOf({ status, settlement, refusal }: Payment): PaymentOutcome {
  const wait = WAIT_IN[status];
  if (wait) return { kind: "open", wait };
  if (status !== "completed") return { kind: "failed", refusal: refusal ?? "withdrawn" };
  return { kind: "settled", settlement: settlement ?? "debtor_settled" };
}

/** What can be said of several settled payments together. */
export function leastSettlement(settlements: readonly Settlement[]): Settlement {
  return settlements.reduce(
    (least, each) => (CERTAINTY[each] < CERTAINTY[least] ? each : least),
    "creditor_credited",
  );
}

/** Why an order, or the latest of its payments to fail, was not carried out. */
export function refusalOfOrder({ lastRefusal, stopReason }: Order): Refusal | undefined {
  return lastRefusal ?? stopReason;
}

/**
 * A request is stored as completed once the engine has accepted it. One that sets money on its way,
 * by paying or by confirming a hold, is done only when its payment is. One that asks for a hold, or
 * cancels one, has had all that it asked for.
 */
export function outcomeOfRequest(request: Request, payment: Payment | undefined): RequestOutcome {
  const { status, refusal } = request;
  if (!payment || status === "failed") return { status, refusal };
  const outcome = outcomeOf(payment);
  if (status === "pending") return { status, wait: WAIT_IN[payment.status] };
  const movesMoney =
    payment.requestId === request.id
      ? payment.holdMs === undefined
      : payment.status !== "cancelled";
  if (!movesMoney || outcome.kind === "settled") return { status };
  return outcome.kind === "open"
    ? { status: "pending", wait: outcome.wait }
    : { status: "failed", refusal: outcome.refusal };
}

/** For a request that has an order run at once. It is done when each payment has its own outcome. */
export function outcomeOfRun(
  { status, refusal }: Request,
  order: Order | undefined,
): RequestOutcome {
  const isRunning = status === "completed" && order && !hasEnded(order.status);
  return isRunning ? { status: "pending", wait: "order" } : { status, refusal };
}
