import { type Account, available, spendingLimits } from "../../engine/accounts/account.ts";
import { amountDue, minimumDue } from "../../engine/bills.ts";
import { credit, totalDebit } from "../../engine/ledger.ts";
import { usageOfPart } from "../../engine/limits.ts";
import { type Amount, MAX_AMOUNT } from "../../engine/money.ts";
import type { DeclineReason } from "../../engine/payments/decline-reason.ts";
import { countedFeeOf } from "../../engine/payments/fees.ts";
import type { Refusal } from "../../engine/refusals.ts";
import type { Finding, Notes } from "../../http/explain.ts";
import { type Gauge, gaugesOf } from "../limits.ts";
import { moneyText, timeText, words } from "../widgets.ts";

type Sides = readonly [expected: string, arrived: string];

/** What the checks said of a request, and what the engine's refusal of it rested on. */
export function findingsOf(notes: Notes, timeZone: string): Finding[] {
  const { findings = [], refusal, declineReason } = notes;
  if (!refusal || !declineReason) return findings;
  const [expected, arrived] = compare(refusal, declineReason, timeZone);
  return [...findings, { check: `Refused: ${words(refusal)}`, expected, arrived }];
}

function compare(refusal: Refusal, declineReason: DeclineReason, timeZone: string): Sides {
  const { draft, debtor, creditor, consent, bill, original, at } = declineReason;
  const { currency } = draft;
  const money = (amount: Amount): string => moneyText({ amount, currency });
  const asked = `A payment of ${money(draft.amount)} at ${timeText(at)}`;
  const parties = `From ${describe(debtor)}\nTo ${describe(creditor)}`;

  if (consent && refusal.startsWith("consent_"))
    return compareConsent(refusal, declineReason, consent, asked);
  if (refusal === "insufficient_funds" && debtor) {
    const funds = `the balance of ${money(debtor.balance)}, less ${money(debtor.held)} that is held`;
    const fee = draft.fee ? `, with a fee of ${money(draft.fee)}` : "";
    return [`At most ${money(available(debtor))}: ${funds}`, `${money(totalDebit(draft))}${fee}`];
  }
  if (refusal === "max_balance_exceeded" && creditor) {
    const theirs = (amount: Amount): string => moneyText({ amount, currency: creditor.currency });
    return [
      `A balance of at most ${theirs(creditor.limits.maxBalance ?? MAX_AMOUNT)} for ${creditor.name}`,
      `${moneyText(credit(draft))} on top of ${theirs(creditor.balance + creditor.incoming)}`,
    ];
  }
  if (bill && refusal.startsWith("bill_")) {
    const least = draft.settlesBill ? amountDue(bill) : minimumDue(bill);
    const paid = `${money(bill.paid)} of ${money(bill.amount)} is paid`;
    return [`From ${money(least)} to ${money(amountDue(bill))}: ${paid}`, asked];
  }
  if (original && /^(original|reversal)_/.test(refusal)) {
    const left = `${money(original.reversed)} of ${money(original.amount)} is reversed`;
    return [`A completed payment, itself no reversal, with enough left: ${left}`, asked];
  }
  if (debtor && /_exceeded$|_amount$/.test(refusal)) {
    const gauges = gaugesOf(spendingLimits(debtor), debtor.usage, { currency, at, timeZone });
    return [
      gauges.length > 0 ? `Within the account's limits\n${list(gauges)}` : "More than zero",
      asked,
    ];
  }
  if (refusal === "not_permitted") {
    return ["A client that owns the paying account, or holds a consent to pay from it", parties];
  }
  return [
    `Two different, active accounts that hold the payment's currency`,
    `${asked}\n${parties}`,
  ];
}

function compareConsent(
  refusal: Refusal,
  { draft, debtor, creditor, at }: DeclineReason,
  consent: NonNullable<DeclineReason["consent"]>,
  asked: string,
): Sides {
  const { status, validFrom, validUntil, limits, usage, currency, timeZone } = consent;
  if (refusal === "consent_other_account") {
    return [
      `The consent's account, ${consent.accountId}`,
      `${describe(debtor)}, ${draft.debtorId}`,
    ];
  }
  if (refusal === "consent_other_creditor") {
    const allowed = consent.creditorKeys ?? consent.creditorIds ?? [];
    const named = consent.creditorKeys ? draft.creditorKey : draft.creditorId;
    return [
      `One of the consent's payees:\n${allowed.join("\n")}`,
      `${describe(creditor)}, ${named}`,
    ];
  }
  if (/^consent_(not_active|not_started|expired)$/.test(refusal)) {
    const until = validUntil === undefined ? "" : ` until ${timeText(validUntil)}`;
    const due = draft.executeAt === undefined ? "" : `, for ${timeText(draft.executeAt)}`;
    return [
      `An active consent, used from ${timeText(validFrom)}${until}`,
      `${asked}${due}\nThe consent was ${words(status)}`,
    ];
  }
  const reckoning = { currency, at, timeZone };
  const { part = "" } = draft;
  const own = limits.parts && Object.hasOwn(limits.parts, part) ? limits.parts[part] : undefined;
  const gauges = own
    ? [
        ...gaugesOf({ ...limits, parts: undefined }, usage, reckoning),
        ...gaugesOf(own, usageOfPart(usage, part), reckoning),
      ]
    : gaugesOf(limits, usage, reckoning);
  const amount = countedFeeOf(consent, draft);
  const fee = amount ? `\nA fee of ${moneyText({ amount, currency })}, which counts too` : "";
  return [`Within the consent's limits\n${list(gauges)}`, asked + fee];
}

function list(gauges: readonly Gauge[]): string {
  return gauges
    .map(({ name, limit, used }) => `${name}: ${limit}${used ? `, of which ${used} used` : ""}`)
    .join("\n");
}

function describe(account: Account | undefined): string {
  return account ? `${account.name} (${account.currency}, ${account.state})` : "an unknown account";
}
