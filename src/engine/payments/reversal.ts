import type { Amount } from "../money.ts";
import type { Payment, PaymentOrder } from "./payment.ts";

export interface ReversalOrder
  extends Pick<PaymentOrder, "holdMs" | "category" | "description" | "details"> {
  /** Defaults to all that has not been reversed yet. */
  readonly amount?: Amount;
}

/** A reversal is a payment the other way, so it needs the authority of the original's creditor. */
export function reversalOf(original: Payment, order: ReversalOrder): PaymentOrder {
  return {
    ...order,
    amount: order.amount ?? original.amount - original.reversed,
    currency: original.currency,
    debtorId: original.creditorId,
    creditorId: original.debtorId,
    billId: original.billId,
    originalId: original.id,
  };
}
