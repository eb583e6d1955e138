import type { Account } from "../accounts/account.ts";
import type { Bill } from "../bills.ts";
import type { Instant } from "../clock.ts";
import { ifToPay, type PaymentConsent } from "../consents/consent.ts";
import type { Workspace } from "../write/workspace.ts";
import type { Payment, PaymentDraft } from "./payment.ts";

/** The records on which a payment was refused, as they stood inside the write. */
export interface DeclineReason {
  readonly at: Instant;
  readonly draft: Omit<PaymentDraft, "details">;
  readonly debtor?: Account;
  readonly creditor?: Account;
  readonly consent?: Omit<PaymentConsent, "details">;
  readonly bill?: Bill;
  readonly original?: Pick<Payment, "amount" | "reversed">;
}

/** Leaves out the standards' details, which can be large, because a reason may be kept a while. */
export function declineReasonOf(
  work: Workspace,
  { details: _, ...draft }: PaymentDraft,
): DeclineReason {
  const consent = ifToPay(work.find("consent", draft.consentId ?? ""));
  const original = work.find("payment", draft.originalId ?? "");
  return {
    at: work.now,
    draft,
    debtor: work.find("account", draft.debtorId),
    creditor: work.find("account", draft.creditorId),
    consent: consent && Object.assign({}, consent, { details: undefined }),
    bill: work.find("bill", draft.billId ?? ""),
    original: original && { amount: original.amount, reversed: original.reversed },
  };
}
