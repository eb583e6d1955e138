import { spendingLimits } from "../accounts/account.ts";
import type { Instant } from "../clock.ts";
import { addCharge, removeCharge, type Usage } from "../limits.ts";
import type { Workspace } from "../write/workspace.ts";
import type { PaymentOrder } from "./payment.ts";

/** Counts the payment against everything that limits it. */
export function takeAllowances(work: Workspace, payment: PaymentOrder, at: Instant): void {
  changeAllowances(work, payment, at, 1n);
}

/** Undoes `takeAllowances`, given the same time. */
export function giveBackAllowances(work: Workspace, payment: PaymentOrder, at: Instant): void {
  changeAllowances(work, payment, at, -1n);
}

function changeAllowances(
  work: Workspace,
  { amount, debtorId, consentId, billId, originalId }: PaymentOrder,
  at: Instant,
  sign: 1n | -1n,
): void {
  const count = (...[limits, usage, charge]: Parameters<typeof addCharge>): Usage =>
    sign > 0n ? addCharge(limits, usage, charge) : removeCharge(usage, charge);

  if (originalId) {
    const original = work.get("payment", originalId);
    work.put("payment", { ...original, reversed: original.reversed + sign * amount });
  } else {
    const debtor = work.get("account", debtorId);
    const { timeZone } = work.policy;
    const usage = count(spendingLimits(debtor), debtor.usage, { amount, at, timeZone });
    const lastChargedAt = Math.max(at, debtor.lastChargedAt ?? at);
    work.put("account", { ...debtor, usage, lastChargedAt });
  }
  if (consentId) {
    const consent = work.get("consent", consentId);
    const usage = count(consent.limits, consent.usage, { amount, at, timeZone: consent.timeZone });
    work.put("consent", { ...consent, usage, paymentsOpen: consent.paymentsOpen + Number(sign) });
  }
  if (billId && !originalId) addToBill(work, billId, sign * amount);
}

export function addToBill(work: Workspace, billId: string, change: bigint): void {
  const bill = work.get("bill", billId);
  work.put("bill", { ...bill, paid: bill.paid + change, updatedAt: work.now });
}
