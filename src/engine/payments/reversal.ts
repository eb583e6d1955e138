import type { Amount } from "../money.ts";
import type { Payment, PaymentDraft } from "./payment.ts";

export interface ReversalDraft
  extends Pick<PaymentDraft, "holdMs" | "category" | "endToEndId" | "description" | "details"> {
  /** Defaults to all that has not been reversed yet. */
  readonly amount?: Amount;
}

/** A reversal is a payment the other way, so it needs the authority of the original's creditor. */
export function reversalOf(original: Payment, draft: ReversalDraft): PaymentDraft {
  return {
    ...draft,
    amount: draft.amount ?? original.amount - original.reversed,
    currency: original.currency,
    debtorId: original.creditorId,
    creditorId: original.debtorId,
    debtor: original.creditor,
    creditor: original.debtor,
    billId: original.billId,
    originalId: original.id,
  };
}
