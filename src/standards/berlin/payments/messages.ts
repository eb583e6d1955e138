import type { Consent } from "../../../engine/consents/consent.ts";
import type { Engine } from "../../../engine/engine.ts";
import { type Order, progressOf } from "../../../engine/orders/order.ts";
import { refusalOfOrder } from "../../../engine/outcome.ts";
import type { Refusal } from "../../../engine/refusals.ts";
import { orderOf } from "./record.ts";
import { describeRefusal, messageCodeOf } from "./refusals.ts";
import { statusOf, type TransactionStatus } from "./status.ts";

export interface TppMessage {
  readonly category: "ERROR" | "WARNING";
  readonly code: string;
  readonly text: string;
}

/** Why the payment is RJCT or, with any other status, why the latest of its transfers failed. */
export function refusalOf(
  order: Order,
  status: TransactionStatus | undefined,
): Refusal | undefined {
  // Its deadline may have passed without the expiry having been recorded yet.
  return status === "RJCT" ? (refusalOfOrder(order) ?? "approval_expired") : order.lastRefusal;
}

export function messageOf(
  order: Order,
  status: TransactionStatus | undefined,
): TppMessage | undefined {
  const refusal = refusalOf(order, status);
  if (!refusal) return undefined;
  const { completed, failed } = progressOf(order);
  const counts = `${completed} executed and ${failed} rejected. The last was rejected`;
  return {
    category: status === "RJCT" ? "ERROR" : "WARNING",
    code: messageCodeOf(refusal),
    text: `${failed + completed <= 1 ? "The payment was rejected" : counts}: ${describeRefusal(refusal)}`,
  };
}

/** A message for each payment that has been rejected, in whole or in part. Several are named. */
export async function readMessages(
  { read, clock }: Engine,
  paymentIds: readonly string[],
): Promise<TppMessage[]> {
  const about = async (consent: Consent | undefined): Promise<TppMessage[]> => {
    if (!consent) return [];
    const order = await orderOf(read, consent);
    const message = messageOf(order, statusOf(consent, order, clock.now()));
    if (!message || paymentIds.length === 1) return message ? [message] : [];
    return [{ ...message, text: `${consent.id}: ${message.text}` }];
  };
  const all = paymentIds.map(async (id) => about(await read.find("consent", id)));
  return (await Promise.all(all)).flat();
}
