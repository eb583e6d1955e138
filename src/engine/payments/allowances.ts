import { spendingLimits } from "../accounts/account.ts";
import type { Instant } from "../clock.ts";
import { getPaymentConsent } from "../consents/lifecycle.ts";
import { addCharge, type Charge, type Limits, removeCharge, type Usage } from "../limits.ts";
import type { Workspace } from "../write/workspace.ts";
import { countedAmountOf } from "./fees.ts";
import type { NewPayment, PaymentDraft } from "./payment.ts";

/** Giving back must name the time at which the allowance was taken. */
export type Direction = "take" | "give_back";

export function useConsentAllowance(
  work: Workspace,
  payment: NewPayment,
  at: Instant,
  direction: Direction,
): void {
  const { consentId, part } = payment;
  if (!consentId) return;
  const consent = getPaymentConsent(work, consentId);
  const charge = { amount: countedAmountOf(payment), at, timeZone: consent.timeZone, part };
  work.put("consent", {
    ...consent,
    usage: count(consent.limits, consent.usage, charge, direction),
    paymentsOpen: consent.paymentsOpen + (direction === "take" ? 1 : -1),
  });
}

/** Counts a payment against its account's limits and its bill, and a reversal against its original. */
export function useAccountAllowance(
  work: Workspace,
  { amount, debtorId, billId, originalId }: PaymentDraft,
  at: Instant,
  direction: Direction,
): void {
  const change = direction === "take" ? amount : -amount;
  if (originalId) {
    const original = work.get("payment", originalId);
    work.put("payment", { ...original, reversed: original.reversed + change });
    return;
  }
  const debtor = work.get("account", debtorId);
  const charge = { amount, at, timeZone: work.policy.timeZone };
  const usage = count(spendingLimits(debtor), debtor.usage, charge, direction);
  const lastChargedAt = Math.max(at, debtor.lastChargedAt ?? at);
  work.put("account", { ...debtor, usage, lastChargedAt });
  if (billId) addToBill(work, billId, change);
}

export function addToBill(work: Workspace, billId: string, change: bigint): void {
  const bill = work.get("bill", billId);
  work.put("bill", { ...bill, paid: bill.paid + change, updatedAt: work.now });
}

function count(limits: Limits, usage: Usage, charge: Charge, direction: Direction): Usage {
  return direction === "take" ? addCharge(limits, usage, charge) : removeCharge(usage, charge);
}
