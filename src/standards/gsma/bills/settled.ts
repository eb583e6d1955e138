import type { Bill } from "../../../engine/bills.ts";
import type { Reader } from "../../../engine/storage.ts";

const UNDER_WAY = ["reserving", "held", "sent", "posting"] as const;
const PAGE = 500;

/**
 * The bills with only their completed payments counted. The engine also counts those under way, so
 * that a bill cannot be paid twice, but they may yet fail.
 */
export async function withSettledOnly(read: Reader, bills: readonly Bill[]): Promise<Bill[]> {
  const billIds = bills.filter(({ paid }) => paid > 0n).map(({ id }) => id);
  const filter = { billIds, paysBill: true, statuses: UNDER_WAY } as const;
  const underWay = new Map<string | undefined, bigint>();
  for (let offset = 0, hasMore = billIds.length > 0; hasMore; offset += PAGE) {
    const { items } = await read.payments(filter, { limit: PAGE, offset });
    for (const { billId, amount } of items) {
      underWay.set(billId, (underWay.get(billId) ?? 0n) + amount);
    }
    hasMore = items.length === PAGE;
  }
  return bills.map((bill) => {
    const paid = bill.paid - (underWay.get(bill.id) ?? 0n);
    // A payment that began after the bill was read is not in its `paid`.
    return { ...bill, paid: paid > 0n ? paid : 0n };
  });
}
