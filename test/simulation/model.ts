import type { Recurrence } from "../../src/engine/calendar.ts";
import { isoDate, periodName } from "../engine/fixtures/calendar-model.ts";

export const APPROVAL_MS = 12 * 3_600_000;

export interface Account {
  opening: bigint;
  maxBalance: bigint;
  dailyValue: bigint;
  isFrozen?: boolean;
}

interface Cap {
  maxCount?: number;
  maxValue?: bigint;
}

export interface Consent extends Cap {
  client: string;
  account: number;
  creditor?: number;
  validFrom: number;
  validUntil?: number;
  timeZone: string;
  maxAmount?: bigint;
  period?: Cap & { recurrence: Recurrence };
  status?: string;
  askedAt?: number;
}

export interface Payment {
  client: string;
  from: number;
  to: number;
  amount: bigint;
  consent?: Consent;
  holdMs?: number;
  executeAt?: number;
  usesRails?: boolean;
  status?: string;
  askedAt?: number;
  takenAt?: number;
}

const SET_ASIDE = ["held", "sent"];
const TAKEN = [...SET_ASIDE, "completed"];

const total = (payments: Payment[]) => payments.reduce((sum, { amount }) => sum + amount, 0n);
const broken = (rules: Record<string, unknown>) => Object.keys(rules).filter((name) => rules[name]);

/**
 * A bank that shares no code with the engine and keeps no running total: it adds up its payments
 * whenever it needs a figure. A command returns every rule that it breaks, and the engine may give
 * any one of them as its reason.
 */
export class Model {
  readonly payments: Payment[] = [];
  readonly consents: Consent[] = [];

  constructor(
    readonly accounts: Account[],
    public now: number,
  ) {}

  figures(account: number) {
    const sum = (side: "from" | "to", statuses: string[]) =>
      total(this.payments.filter((it) => it[side] === account && statuses.includes(it.status)));
    const moved = sum("to", ["completed"]) - sum("from", ["completed"]);
    const balance = this.accounts[account].opening + moved;
    return { balance, held: sum("from", SET_ASIDE), incoming: sum("to", SET_ASIDE) };
  }

  usage(consent: Consent) {
    const counted = this.#countedUnder(consent);
    return { count: counted.length, value: total(counted) };
  }

  ask(consent: Consent) {
    const isDirect = consent.client === "trusted";
    const faults = broken({
      same_account: consent.creditor === consent.account,
      debtor_unavailable: isDirect && this.accounts[consent.account].isFrozen,
    });
    if (faults.length > 0) return faults;
    const status = isDirect ? "active" : "awaiting_approval";
    this.consents.push(Object.assign(consent, { status, askedAt: this.now }));
    return [];
  }

  /** Whether there was anything to revoke. */
  revoke(consent: Consent) {
    const isOpen = ["awaiting_approval", "active"].includes(consent.status);
    if (isOpen) consent.status = "revoked";
    return isOpen;
  }

  pay(payment: Payment) {
    const needsApproval = !payment.consent && payment.client !== "trusted";
    const isLater = needsApproval || payment.executeAt > this.now;
    const faults = [
      ...broken({ same_account: payment.from === payment.to }),
      ...(payment.consent ? this.#consentFaults(payment, payment.consent) : []),
      ...(isLater ? [] : this.#moneyFaults(payment)),
    ];
    if (faults.length > 0) return faults;
    this.payments.push(Object.assign(payment, { status: "awaiting_approval", askedAt: this.now }));
    if (!needsApproval) this.#run(payment);
    return [];
  }

  /** Whether the vote counts. */
  vote(subject: Payment | Consent, approves: boolean) {
    if (subject.status !== "awaiting_approval") return false;
    if (!approves) subject.status = "rejected";
    else if ("amount" in subject) this.#run(subject);
    else subject.status = this.accounts[subject.account].isFrozen ? "rejected" : "active";
    return true;
  }

  confirm(payment: Payment) {
    const faults = broken({
      hold_expired: payment.status === "expired",
      wrong_payment_status: payment.status !== "held",
      ...this.#frozen(payment),
    });
    if (faults.length === 0) this.#complete(payment);
    return faults;
  }

  cancel(payment: Payment) {
    if (!["awaiting_approval", "scheduled", "held"].includes(payment.status)) {
      return ["wrong_payment_status"];
    }
    payment.status = "cancelled";
    return [];
  }

  report(payment: Payment, hasArrived: boolean) {
    if (payment.status !== "sent") return;
    if (hasArrived) this.#complete(payment);
    else payment.status = "rejected";
  }

  /** Does what has fallen due, in the order in which it did. */
  catchUp() {
    const dueAt = (it: Payment & Consent) =>
      ({
        awaiting_approval: it.askedAt + APPROVAL_MS,
        held: it.takenAt + it.holdMs,
        scheduled: it.executeAt,
        active: it.validUntil,
      })[it.status] ?? Infinity;
    const all = [...this.payments, ...this.consents] as (Payment & Consent)[];
    for (const it of all
      .filter((it) => dueAt(it) <= this.now)
      .sort((a, b) => dueAt(a) - dueAt(b))) {
      if (it.status === "scheduled") this.#run(it);
      else if (it.status !== "finished") it.status = "expired";
    }
  }

  #run(payment: Payment) {
    if (payment.executeAt > this.now) {
      payment.status = "scheduled";
    } else if (payment.consent?.status === "revoked" || this.#moneyFaults(payment).length > 0) {
      payment.status = "rejected";
    } else {
      payment.takenAt = this.now;
      if (payment.holdMs) payment.status = "held";
      else if (payment.usesRails) payment.status = "sent";
      else this.#complete(payment);
    }
  }

  #complete(payment: Payment) {
    payment.status = "completed";
    const { consent } = payment;
    if (consent?.status !== "active") return;
    const paid = this.#countedUnder(consent).filter(({ status }) => status === "completed");
    if (paid.length >= consent.maxCount || total(paid) >= consent.maxValue) {
      consent.status = "finished";
    }
  }

  #consentFaults({ client, from, to, amount, executeAt = this.now }: Payment, consent: Consent) {
    const { period, timeZone, status } = consent;
    const nameAt = (at: number) => period && periodName(period.recurrence, at, timeZone);
    const counted = this.#countedUnder(consent);
    const inPeriod = counted.filter(({ askedAt }) => nameAt(askedAt) === nameAt(this.now));
    return broken({
      not_permitted: client !== "trusted" && client !== consent.client,
      consent_not_active: status !== "active",
      consent_not_started: this.now < consent.validFrom,
      consent_expired: status === "expired" || executeAt >= consent.validUntil,
      consent_other_account: from !== consent.account,
      consent_other_creditor: to !== (consent.creditor ?? to),
      consent_amount_too_high: amount > consent.maxAmount,
      consent_count_exceeded: counted.length >= consent.maxCount,
      consent_value_exceeded: total(counted) + amount > consent.maxValue,
      consent_period_count_exceeded: inPeriod.length >= period?.maxCount,
      consent_period_value_exceeded: total(inPeriod) + amount > period?.maxValue,
    });
  }

  #moneyFaults(payment: Payment) {
    const { from, to, amount } = payment;
    const [debtor, creditor] = [this.figures(from), this.figures(to)];
    const today = this.payments.filter(
      (it) =>
        it.from === from && TAKEN.includes(it.status) && isoDate(it.takenAt) === isoDate(this.now),
    );
    const expected = creditor.balance + creditor.incoming + amount;
    return broken({
      ...this.#frozen(payment),
      daily_value_exceeded: total(today) + amount > this.accounts[from].dailyValue,
      insufficient_funds: amount > debtor.balance - debtor.held,
      max_balance_exceeded: expected > this.accounts[to].maxBalance,
    });
  }

  #frozen({ from, to }: Payment) {
    const [debtor, creditor] = [this.accounts[from], this.accounts[to]];
    return { debtor_unavailable: debtor.isFrozen, creditor_unavailable: creditor.isFrozen };
  }

  #countedUnder(consent: Consent) {
    const counts = ["scheduled", ...TAKEN];
    return this.payments.filter((it) => it.consent === consent && counts.includes(it.status));
  }
}
