import type { Order } from "../../engine/orders/order.ts";
import type { Payment } from "../../engine/payments/payment.ts";
import type { Reader } from "../../engine/storage.ts";
import type { Status, TransferStatus } from "../../iso20022/pain002.ts";
/**
 * The status of each of an order's instructions, under the reference of its group, for a pain.002.
 * That of a repeated instruction is the status of its latest payment.
 */
export async function statusesByGroup(
  read: Reader,
  order: Order,
  statusOf: (payment: Payment | undefined) => Status,
): Promise<Map<string, TransferStatus[]>> {
  const [instructions, { items }] = await Promise.all([
    read.instructions(order.id, 0, order.total),
    read.payments({ orderId: order.id }, { limit: order.total, offset: 0 }),
  ]);
  const payments = new Map(items.map((payment) => [payment.position, payment]));
  const groups = new Map<string, TransferStatus[]>();
  for (const instruction of instructions) {
    const { groupReference = order.id.replaceAll("-", ""), endToEndId, position } = instruction;
    const { amount, currency } = instruction.credited ?? instruction;
    const transfers = groups.get(groupReference) ?? [];
    transfers.push({
      endToEndId,
      instructionId: instruction.instructionReference,
      amount,
      currency,
      ...statusOf(payments.get(position)),
    });
    groups.set(groupReference, transfers);
  }
  return groups;
}
