import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { progressOf } from "../../../engine/orders/order.ts";
import type { Page, Paging, Reader } from "../../../engine/storage.ts";
import { batchDetails, renderRejection, toStopped, type Unparsed } from "./render.ts";

/**
 * The transactions that the engine refused, newest first. After them come those that never became
 * payments: the ones that a cancellation stopped, and the ones that failed parsing.
 */
export async function listRejections(
  read: Reader,
  batch: Order,
  paging: Paging,
): Promise<Page<object>> {
  const { from = -Infinity, to = Infinity, offset, limit } = paging;
  const { cancelled } = progressOf(batch);
  const [refused, unrun] = await Promise.all([
    read.payments({ orderId: batch.id, statuses: ["rejected", "cancelled"] }, paging),
    cancelled > 0 ? read.nextInstructions(batch.id, cancelled) : [],
  ]);
  const rejectedAt = (at: Instant, all: readonly Unparsed[]): object[] =>
    from <= at && at <= to
      ? all.map((each) => ({ ...each, rejectionDate: formatInstant(at) }))
      : [];
  const unpaid = [
    ...rejectedAt(
      batch.updatedAt,
      unrun.map((each) => toStopped(each, batch)),
    ),
    ...rejectedAt(batch.createdAt, batchDetails(batch).unparsed),
  ];
  const start = Math.max(0, offset - refused.total);
  return {
    items: [
      ...refused.items.map(renderRejection),
      ...unpaid.slice(start, start + limit - refused.items.length),
    ],
    total: refused.total + unpaid.length,
  };
}
