import { type Actor, mayActAlone } from "../../../engine/authority.ts";
import type { PaymentOrder } from "../../../engine/payments/payment.ts";
import { actorOn, type Call } from "../call.ts";
import { businessRule, GsmaError, notAllowed, refusalError, toGsmaError } from "../errors.ts";
import { toPaymentOrder } from "../transactions/orders.ts";
import { toUnparsed, type Unparsed } from "./render.ts";
import type { BatchItem } from "./schemas.ts";

// Look-ups that run together share a query, but each may also be a call to the provider's core.
const ITEMS_AT_ONCE = 100;

export interface Parsed {
  readonly actor: Actor;
  readonly orders: readonly PaymentOrder[];
  readonly unparsed: readonly Unparsed[];
  readonly debtorId?: string;
}

/** Sorts a batch into what the engine can attempt and what is rejected at once. */
export async function parseBatch(call: Call, items: readonly BatchItem[]): Promise<Parsed> {
  const found = await inGroups(items, (item) => toOrder(call, item).catch(asRejection));
  const debtorId = found.find(
    (each): each is PaymentOrder => !(each instanceof GsmaError),
  )?.debtorId;
  const actor = await actorOn(call, debtorId);
  const checked = await inGroups(found, async (each) =>
    each instanceof GsmaError ? each : ((await findFault(call, actor, each)) ?? each),
  );
  const orders = checked.filter((each): each is PaymentOrder => !(each instanceof GsmaError));
  const unparsed = items.flatMap((item, index) => {
    const outcome = checked[index];
    return outcome instanceof GsmaError ? [toUnparsed(item, outcome)] : [];
  });
  return { actor, orders, unparsed, debtorId };
}

async function toOrder(call: Call, item: BatchItem): Promise<PaymentOrder> {
  const isReversal =
    item.type === "reversal" || (item.type === "adjustment" && item.originalTransactionReference);
  const ordered = isReversal ? undefined : await toPaymentOrder(call, item.type, item);
  if (!ordered || ordered.basis || ordered.order.id) {
    const description =
      "A batch takes no reversal, and nothing under a mandate, link, code or quotation";
    throw new GsmaError(businessRule("TransactionTypeError", description));
  }
  return ordered.order;
}

/** The engine checks authority again as it pays. Checked here, a stranger leaves no trace on the account. */
async function findFault(
  { services }: Call,
  actor: Actor,
  order: PaymentOrder,
): Promise<GsmaError | undefined> {
  if (order.amount === 0n) return refusalError("below_minimum_amount");
  if (order.debtorId === order.creditorId) return refusalError("same_account");
  if (actor.trusted) return undefined;
  const debtor = await services.engine.read.find("account", order.debtorId);
  if (debtor && mayActAlone(actor, debtor)) return undefined;
  return new GsmaError(
    notAllowed("A batch debits only accounts that the client may debit without approval"),
  );
}

/** A failure on our side says nothing about the transaction, so it fails the whole request. */
function asRejection(error: unknown): GsmaError {
  const rejection = toGsmaError(error);
  if (rejection.httpStatus >= 500) throw error;
  return rejection;
}

async function inGroups<T, U>(items: readonly T[], map: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  for (let start = 0; start < items.length; start += ITEMS_AT_ONCE) {
    results.push(...(await Promise.all(items.slice(start, start + ITEMS_AT_ONCE).map(map))));
  }
  return results;
}
