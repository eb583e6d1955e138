import type { Consent } from "../../../engine/consents/consent.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { leastSettlement } from "../../../engine/outcome.ts";
import type { Payment, Settlement } from "../../../engine/payments/payment.ts";
import type { Reader } from "../../../engine/storage.ts";
import { detailsOf } from "./record.ts";

/**
 * How far a completed payment got. One that completed as its money was taken waited for no rails,
 * so its product says what theirs would have reported.
 */
export function settlementOf(payment: Payment, consent: Consent): Settlement {
  const { settlement = "debtor_settled", chargedAt = 0, updatedAt } = payment;
  if (updatedAt > chargedAt || settlement === "not_posted") return settlement;
  return detailsOf(consent).isCredited ? "creditor_credited" : "debtor_settled";
}

/** What can be said of all the order's completed payments. */
export async function readSettlement(
  read: Reader,
  consent: Consent,
  { id, completed }: Order,
): Promise<Settlement> {
  const filter = { orderId: id, statuses: ["completed"] } as const;
  const { items } = await read.payments(filter, { limit: completed, offset: 0 });
  return leastSettlement(items.map((payment) => settlementOf(payment, consent)));
}
