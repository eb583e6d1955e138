import { available, spendingLimits } from "../accounts/account.ts";
import { findBillRefusal } from "../bills.ts";
import type { Instant } from "../clock.ts";
import { findConsentRefusal } from "../consents/consent.ts";
import { credit, totalDebit } from "../ledger.ts";
import { findBreach } from "../limits.ts";
import { MAX_AMOUNT } from "../money.ts";
import type { Refusal } from "../refusals.ts";
import type { Workspace } from "../write/workspace.ts";
import type { PaymentDraft } from "./payment.ts";

type Check = (work: Workspace, draft: PaymentDraft) => Refusal | undefined;

/** Faults of the draft itself. They say nothing private, so they come before any approval. */
const DRAFT_CHECKS: readonly Check[] = [parties, original, positiveAmount];

/** What must hold at the moment that the money is taken. */
const EXECUTION_CHECKS: readonly Check[] = [
  original,
  accountStates,
  bill,
  accountLimits,
  funds,
  maxBalance,
];

export function findDraftRefusal(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  return firstRefusal(DRAFT_CHECKS, work, draft);
}

export function findExecutionRefusal(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  return firstRefusal(EXECUTION_CHECKS, work, draft);
}

export function findAuthorityRefusal(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  if (!draft.consentId) return undefined;
  const at = chargeTime(work, draft.debtorId);
  return findConsentRefusal(work.get("consent", draft.consentId), draft, at);
}

/** Charges on an account never go back in time, even if another instance's clock runs ahead. */
export function chargeTime(work: Workspace, debtorId: string): Instant {
  return Math.max(work.now, work.get("account", debtorId).lastChargedAt ?? work.now);
}

export function accountStates(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  if (work.get("account", draft.debtorId).state !== "active") return "debtor_unavailable";
  if (work.get("account", draft.creditorId).state !== "active") return "creditor_unavailable";
  return undefined;
}

function firstRefusal(
  checks: readonly Check[],
  work: Workspace,
  draft: PaymentDraft,
): Refusal | undefined {
  for (const check of checks) {
    const refusal = check(work, draft);
    if (refusal) return refusal;
  }
  return undefined;
}

function parties(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  if (draft.debtorId === draft.creditorId) return "same_account";
  const holds = (id: string, currency: string): boolean =>
    work.find("account", id)?.currency === currency;
  const fits =
    holds(draft.debtorId, draft.currency) && holds(draft.creditorId, credit(draft).currency);
  return fits ? undefined : "currency_mismatch";
}

export function positiveAmount(
  _work: Workspace,
  draft: Pick<PaymentDraft, "amount" | "credited">,
): Refusal | undefined {
  const amounts = [draft.amount, (draft.credited ?? draft).amount];
  if (amounts.some((amount) => amount <= 0n)) return "below_minimum_amount";
  return amounts.some((amount) => amount > MAX_AMOUNT) ? "above_maximum_amount" : undefined;
}

function original(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  if (!draft.originalId) return undefined;
  const { originalId, status, amount, reversed } = work.get("payment", draft.originalId);
  if (originalId) return "original_is_reversal";
  // Money that has left for another institution can come back only from there.
  if (work.get("account", draft.debtorId).kind !== "customer") return "not_permitted";
  if (status !== "completed") return "original_not_completed";
  if (reversed === amount) return "original_fully_reversed";
  return reversed + draft.amount > amount ? "reversal_exceeds_original" : undefined;
}

function bill(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  if (!draft.billId || draft.originalId) return undefined;
  return findBillRefusal(work.get("bill", draft.billId), draft.amount, draft.settlesBill ?? false);
}

function accountLimits(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  // Returning money is not spending it.
  if (draft.originalId) return undefined;
  const debtor = work.get("account", draft.debtorId);
  const { timeZone } = work.policy;
  const charge = { amount: draft.amount, at: chargeTime(work, debtor.id), timeZone };
  const breach = findBreach(spendingLimits(debtor), debtor.usage, charge);
  if (!breach) return undefined;
  if (breach.rule === "count" || breach.rule === "value") {
    return `${breach.period ?? "lifetime"}_${breach.rule}_exceeded`;
  }
  return breach.rule === "min_amount" ? "below_minimum_amount" : "above_maximum_amount";
}

function funds(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  const debtor = work.get("account", draft.debtorId);
  if (draft.isIncoming && debtor.kind === "clearing") return undefined;
  // The core judges its own accounts' balances, here and below, when it is asked for the hold.
  const isCovered = debtor.coreId !== undefined || available(debtor) >= totalDebit(draft);
  return isCovered ? undefined : "insufficient_funds";
}

function maxBalance(work: Workspace, draft: PaymentDraft): Refusal | undefined {
  const { kind, coreId, balance, incoming, limits } = work.get("account", draft.creditorId);
  const overflows = balance + incoming + credit(draft).amount > (limits.maxBalance ?? MAX_AMOUNT);
  return kind === "customer" && !coreId && overflows ? "max_balance_exceeded" : undefined;
}
