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
  /** What was posted. A core may book a payment's amount and its fee as one line. */
  readonly bookedAmount?: Amount;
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

/** A posting on its payment's own account is a part of that payment, for the amount that was booked. */
export function lineOf(account: Account, posting: Posting, payment: Payment | undefined): Line {
  if (!payment) return { account, posting };
  const part = partOf(posting, payment);
  const owner = part === "credit" ? payment.creditorId : payment.debtorId;
  if (owner !== account.id) return { account, posting };
  return { account, payment, part, bookedAmount: posting.amount };
}

function partOf({ amount, cause }: Posting, payment: Payment): Part {
  if (amount > 0n) return "credit";
  // A core need not give a line's cause.
  const isFeeAlone = amount === amountOf(payment, "fee") && amount !== amountOf(payment, "debit");
  return cause === "fee" || isFeeAlone ? "fee" : "debit";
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
