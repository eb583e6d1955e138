import { v5 } from "uuid";
import type { CalendarDate } from "./calendar.ts";
import type { Instant } from "./clock.ts";
import type { Amount } from "./money.ts";
import type { Refusal } from "./refusals.ts";

/** A sum that one account owes another. Payments against it never add up to more than it. */
export interface Bill {
  readonly id: string;
  readonly reference?: string;
  readonly debtorId: string;
  readonly creditorId: string;
  readonly currency: string;
  readonly amount: Amount;
  /** The smallest part payment. Without it, only the whole amount due is accepted. */
  readonly minimumAmount?: Amount;
  /** Payments made or held, less their reversals. */
  readonly paid: Amount;
  readonly description?: string;
  readonly dueDate?: CalendarDate;
  readonly createdAt: Instant;
  readonly updatedAt: Instant;
}

export type NewBill = Omit<Bill, "paid" | "createdAt" | "updatedAt">;

/** A bill's id follows from its account and reference, so no account gets the same bill twice. */
export function billId(debtorId: string, reference: string): string {
  return v5(reference, debtorId);
}

export function amountDue(bill: Bill): Amount {
  return bill.amount - bill.paid;
}

export function minimumDue(bill: Bill): Amount {
  const due = amountDue(bill);
  return bill.minimumAmount !== undefined && bill.minimumAmount < due ? bill.minimumAmount : due;
}

export function findBillRefusal(bill: Bill, amount: Amount, inFull: boolean): Refusal | undefined {
  const due = amountDue(bill);
  if (due === 0n) return "bill_already_paid";
  if (amount > due) return "bill_overpaid";
  if (amount < (inFull ? due : minimumDue(bill))) return "bill_underpaid";
  return undefined;
}
