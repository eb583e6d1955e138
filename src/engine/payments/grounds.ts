import type { Account } from "../accounts/account.ts";
import type { Bill } from "../bills.ts";
import type { Instant } from "../clock.ts";
import type { Consent } from "../consents/consent.ts";
import type { Workspace } from "../write/workspace.ts";
import type { Payment, PaymentOrder } from "./payment.ts";

/** The records on which an order was refused, as they stood inside the write. */
export interface Grounds {
  readonly at: Instant;
  readonly order: Omit<PaymentOrder, "details">;
  readonly debtor?: Account;
  readonly creditor?: Account;
  readonly consent?: Omit<Consent, "details">;
  readonly bill?: Bill;
  readonly original?: Pick<Payment, "amount" | "reversed">;
}

/** Leaves out the standards' details, which can be large, because grounds may be kept a while. */
export function groundsOf(work: Workspace, { details: _, ...order }: PaymentOrder): Grounds {
  const consent = work.find("consent", order.consentId ?? "");
  const original = work.find("payment", order.originalId ?? "");
  return {
    at: work.now,
    order,
    debtor: work.find("account", order.debtorId),
    creditor: work.find("account", order.creditorId),
    consent: consent && Object.assign({}, consent, { details: undefined }),
    bill: work.find("bill", order.billId ?? ""),
    original: original && { amount: original.amount, reversed: original.reversed },
  };
}
