import type { Account } from "../../../engine/accounts/account.ts";
import { credit } from "../../../engine/ledger.ts";
import type { Amount } from "../../../engine/money.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Posting } from "../../../engine/postings.ts";
import { STANDARD } from "../settings.ts";

/** The lines that a payment puts on its parties' statements. */
export type Part = "debit" | "credit" | "fee";

/** One entry of a statement: a part of a payment, booked or not, or any other posting. */
export type Line = PaymentLine | PostingLine;

export interface PaymentLine {
  readonly account: Account;
  readonly payment: Payment;
  readonly part: Part;
  /** Set when the provider's core has booked it, which Payglot may not have heard yet. */
  readonly bookedAt?: number;
}

export interface PostingLine {
  readonly account: Account;
  readonly posting: Posting;
}

/** In the account's currency, and negative for a debit. */
export function amountOf(payment: Payment, part: Part): Amount {
  if (part === "credit") return credit(payment).amount;
  return -(part === "fee" ? (payment.fee ?? 0n) : payment.amount);
}

/** The posting decides: one that is not exactly a part of its payment is shown as it was booked. */
export function lineOf(account: Account, posting: Posting, payment: Payment | undefined): Line {
  const part = posting.amount > 0n ? "credit" : posting.cause === "fee" ? "fee" : "debit";
  const owner = part === "credit" ? payment?.creditorId : payment?.debtorId;
  const isPart = payment && owner === account.id && amountOf(payment, part) === posting.amount;
  return isPart ? { account, payment, part } : { account, posting };
}

export function dateOf(line: Line): number {
  return "posting" in line ? line.posting.bookedAt : (line.bookedAt ?? line.payment.createdAt);
}

/** `ledger.ts` has the same rule in SQL, to filter by it. */
export function displayTypeOf(line: Line): string {
  if ("posting" in line) return line.posting.cause === "payment" ? "transfer" : line.posting.cause;
  const { standard, category, originalId } = line.payment;
  if (line.part === "fee") return "fee";
  if (standard === STANDARD) return category;
  return originalId ? "reversal" : "transfer";
}
