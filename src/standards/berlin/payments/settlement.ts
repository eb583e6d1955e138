import type { Consent } from "../../../engine/consents/consent.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { leastSettlement } from "../../../engine/outcome.ts";
import type { Payment, Settlement } from "../../../engine/payments/payment.ts";
import type { Reader } from "../../../engine/storage.ts";
import { detailsOf } from "./record.ts";

export type SettlementOf = (payment: Payment) => Settlement;

/**
 * Tells how far each of the order's completed payments got. For one that waited for no rails, its
 * product says what theirs would have reported. One that completes after this read gets what the
 * engine stored, which never claims too much.
 */
export async function readSettlements(
  read: Reader,
  consent: Consent,
  { id, completed }: Order,
): Promise<SettlementOf> {
  const filter = { orderId: id, statuses: ["completed"], isReported: false } as const;
  const { items } = await read.payments(filter, { limit: completed, offset: 0 });
  const unreported = new Set(items.map((payment) => payment.id));
  const ofProduct = detailsOf(consent).isCredited ? "creditor_credited" : "debtor_settled";
  return (payment) =>
    unreported.has(payment.id) ? ofProduct : (payment.settlement ?? "debtor_settled");
}

/** What can be said of all the order's completed payments. */
export async function readSettlement(
  read: Reader,
  consent: Consent,
  order: Order,
): Promise<Settlement> {
  const filter = { orderId: order.id, statuses: ["completed"] } as const;
  const [{ items }, settlementOf] = await Promise.all([
    read.payments(filter, { limit: order.completed, offset: 0 }),
    readSettlements(read, consent, order),
  ]);
  return leastSettlement(items.map(settlementOf));
}
