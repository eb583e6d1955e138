import type { Recurrence } from "../../src/engine/calendar.ts";
import { isoDate, isPayday, periodName } from "../engine/fixtures/calendar-model.ts";
import type { Currency } from "./prices.ts";

export const APPROVAL_MS = 12 * 3_600_000;

export interface Account {
  currency: Currency;
  /** The one customer who can agree for it. */
  signatory?: string;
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
  maxFee?: bigint;
  period?: Cap & { recurrence: Recurrence };
  status?: string;
  askedAt?: number;
  askedOf?: string;
}

export interface Payment {
  client: string;
  from: number;
  to: number;
  /** In the payer's currency, as the fee is. */
  amount: bigint;
  fee: bigint;
  /** In the payee's. */
  credited: bigint;
  consent?: Consent;
  holdMs?: number;
  executeAt?: number;
  usesRails?: boolean;
  status?: string;
  askedAt?: number;
  askedOf?: string;
  takenAt?: number;
}

export interface Order {
  client: string;
  from: number;
  /** Authorised by the customer at the bank. Otherwise it rests on its client's standing. */
  isCustomers: boolean;
  /** In the order of their dates. Each gets a status when it runs. */
  payments: Payment[];
  askedOf?: string;
  stopped?: "rejected" | "cancelled";
}

const SET_ASIDE = ["held", "sent"];
const TAKEN = [...SET_ASIDE, "completed"];

const sum = (amounts: bigint[]) => amounts.reduce((before, amount) => before + amount, 0n);
const cost = ({ amount, fee }: Payment) => amount + fee;

/** What payments take from their consent: their amounts, and the fees that were not shown. */
const total = (payments: Payment[]) =>
  sum(
    payments.map(({ amount, fee, consent }) => {
      const unseen = fee - (consent.maxFee ?? 0n);
      return unseen > 0n ? amount + unseen : amount;
    }),
  );
const broken = (rules: Record<string, unknown>) => Object.keys(rules).filter((name) => rules[name]);

/**
 * A bank that shares no code with the engine and keeps no running total: it adds up its payments
 * whenever it needs a figure. A command returns every rule that it breaks, and the engine may give
 * any one of them as its reason.
 */
export class Model {
  readonly payments: Payment[] = [];
  readonly consents: Consent[] = [];
  readonly orders: Order[] = [];
  readonly disabled = new Set<string>();

  constructor(
    readonly accounts: Account[],
    public now: number,
  ) {}

  figures(account: number) {
    const setAside = this.payments.filter(({ status }) => SET_ASIDE.includes(status));
    return {
      balance: sum(this.statement(account)),
      held: sum(setAside.filter(({ from }) => from === account).map(cost)),
      incoming: sum(setAside.filter(({ to }) => to === account).map(({ credited }) => credited)),
    };
  }

  /** The amounts of the account's lines, in no order. */
  statement(account: number) {
    const lines = this.payments
      .filter(({ status }) => status === "completed")
      .flatMap(({ from, to, amount, fee, credited }) =>
        from === account ? [-amount, -fee] : to === account ? [credited] : [],
      );
    return [this.accounts[account].opening, ...lines].filter((amount) => amount !== 0n);
  }

  statusOf({ payments, stopped }: Order) {
    const isUnderWay = payments.some(({ status }) => status === "sent");
    if (stopped) return isUnderWay ? "stopping" : stopped;
    if (payments.some(({ status }) => !status)) return "active";
    return isUnderWay ? "settling" : "finished";
  }

  place(order: Order) {
    const { signatory, isFrozen } = this.accounts[order.from];
    if (order.isCustomers && (isFrozen || this.disabled.has(order.client)))
      order.stopped = "rejected";
    this.orders.push(Object.assign(order, { askedOf: signatory }));
  }

  /** Whether there was anything left to stop. */
  stop(order: Order) {
    const isActive = this.statusOf(order) === "active";
    if (isActive) order.stopped = "cancelled";
    return isActive;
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
    const askedOf = this.accounts[consent.account].signatory;
    this.consents.push(Object.assign(consent, { status, askedAt: this.now, askedOf }));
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
    const { consent, client } = payment;
    const mayUse = consent && this.#mayUse(client, consent);
    if (mayUse && payment.from !== payment.to) this.#endIfHandedOver(consent);
    const faults = [
      ...broken({ same_account: payment.from === payment.to }),
      ...(payment.consent ? this.#consentFaults(payment, payment.consent) : []),
      ...(isLater ? [] : this.#moneyFaults(payment)),
    ];
    if (faults.length > 0) return faults;
    const asked = { askedAt: this.now, askedOf: this.accounts[payment.from].signatory };
    this.payments.push(Object.assign(payment, { status: "awaiting_approval", ...asked }));
    if (!needsApproval) this.#run(payment);
    return [];
  }

  /** Whether the vote counts. */
  vote(subject: Payment | Consent, approves: boolean) {
    if (subject.status !== "awaiting_approval") return false;
    const account = "amount" in subject ? subject.from : subject.account;
    const hasAuthority =
      !this.disabled.has(subject.client) && !this.#isHandedOver(account, subject);
    if (!approves || !hasAuthority) subject.status = "rejected";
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
    if (faults.length > 0) return faults;
    const { consent, client } = payment;
    const losses = broken({
      consent_not_active:
        consent && (this.#endIfHandedOver(consent) || consent.status === "revoked"),
      not_permitted: this.disabled.has(client),
    });
    if (losses.length > 0) payment.status = "cancelled";
    else this.#complete(payment);
    return losses;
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
    const nextOf = (order: Order) =>
      this.statusOf(order) === "active" ? order.payments.find((it) => !it.status) : undefined;
    const dueAt = (it: Payment & Consent & Order) =>
      (it.payments && nextOf(it)?.executeAt) ??
      {
        awaiting_approval: it.askedAt + APPROVAL_MS,
        held: it.takenAt + it.holdMs,
        scheduled: it.executeAt,
        active: it.validUntil,
      }[it.status] ??
      Infinity;
    const all = [...this.payments, ...this.consents, ...this.orders] as (Payment &
      Consent &
      Order)[];
    for (const it of all
      .filter((it) => dueAt(it) <= this.now)
      .sort((a, b) => dueAt(a) - dueAt(b))) {
      if (it.payments) this.#runOrder(it);
      else if (it.status === "scheduled") this.#run(it);
      else if (!["finished", "revoked"].includes(it.status)) it.status = "expired";
    }
  }

  #runOrder(order: Order) {
    if (order.isCustomers && this.#isHandedOver(order.from, order)) {
      order.stopped = "cancelled";
      return;
    }
    for (const payment of order.payments.filter((it) => !it.status && it.executeAt <= this.now)) {
      this.payments.push(payment);
      if (!order.isCustomers && this.disabled.has(order.client)) payment.status = "rejected";
      else this.#run(payment);
    }
  }

  #isHandedOver(account: number, { askedOf }: { askedOf?: string }) {
    return this.accounts[account].signatory !== askedOf;
  }

  /** Says whether the consent's account has changed hands. */
  #endIfHandedOver(consent: Consent) {
    const isHandedOver = this.#isHandedOver(consent.account, consent);
    const isInForce = consent.status === "active" && !(consent.validUntil <= this.now);
    if (isHandedOver && isInForce) consent.status = "revoked";
    return isHandedOver;
  }

  #mayUse(client: string, consent: Consent) {
    return (client === "trusted" || client === consent.client) && !this.disabled.has(client);
  }

  #run(payment: Payment) {
    const { consent } = payment;
    const isWithdrawn = () =>
      consent && (this.#endIfHandedOver(consent) || consent.status === "revoked");
    if (payment.executeAt > this.now) {
      payment.status = "scheduled";
    } else if (isWithdrawn() || this.#moneyFaults(payment).length > 0) {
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

  #consentFaults(payment: Payment, consent: Consent) {
    const { client, from, to, executeAt = this.now } = payment;
    const amount = total([payment]);
    const { period, timeZone, status } = consent;
    const nameAt = (at: number) => period && periodName(period.recurrence, at, timeZone);
    const counted = this.#countedUnder(consent);
    const inPeriod = counted.filter(({ askedAt }) => nameAt(askedAt) === nameAt(this.now));
    return broken({
      not_permitted: !this.#mayUse(client, consent),
      consent_not_active: status !== "active",
      consent_not_started: this.now < consent.validFrom,
      consent_expired: status === "expired" || executeAt >= consent.validUntil,
      consent_not_scheduled: period && !isPayday(period.recurrence, this.now, timeZone),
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
    const expected = creditor.balance + creditor.incoming + payment.credited;
    return broken({
      ...this.#frozen(payment),
      daily_value_exceeded:
        sum(today.map((it) => it.amount)) + amount > this.accounts[from].dailyValue,
      insufficient_funds: cost(payment) > debtor.balance - debtor.held,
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
