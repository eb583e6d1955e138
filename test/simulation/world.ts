import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import { Engine } from "../../src/engine/engine.ts";
import { StorageError } from "../../src/engine/storage.ts";
import { createStorage } from "../../src/store/storage.ts";
import { asking, DAY, HOUR, order, type useEngine } from "../engine/fixtures/engine.ts";
import { APPROVAL_MS, type Consent, Model, type Payment } from "./model.ts";
import type { generateScenario } from "./workload.ts";

type Fixture = Awaited<ReturnType<typeof useEngine>>;
type Scenario = ReturnType<typeof generateScenario>;

const pick = <T>(items: T[], back: number) => items.at(-1 - (back % items.length));

/** Two instances of the real engine on one database, and the model. Each step is played on both. */
export async function createWorld(
  { database, open }: Fixture,
  scenario: Scenario,
  seen: Set<string>,
) {
  const model = new Model(scenario.accounts, Date.UTC(2040, 0, 1) + scenario.startsOnDay * DAY);
  const customers = scenario.accounts.map(() => randomUUID());
  const accountIds = await Promise.all(
    scenario.accounts.map(({ opening, maxBalance, dailyValue }, index) =>
      open(opening, { limits: { maxBalance, daily: { maxValue: dailyValue } } }, customers[index]),
    ),
  );
  const stored = new Map<Payment | Consent, { id: string; approvalId?: string }>();
  const sent: { payment: Payment; key: string }[] = [];
  const usedKeys = new Set<string>();
  let trouble: string | undefined;

  const storage = createStorage(database, () => {});
  const transact: typeof storage.transact = async (needs, decide) => {
    const lost = trouble;
    trouble = undefined;
    if (lost !== "lost before the commit") await storage.transact(needs, decide);
    if (lost) throw new StorageError("unavailable", lost);
  };
  const policy = {
    timeZone: "UTC",
    approvalWindowMs: APPROVAL_MS,
    announce: () => [],
    awaitsRails: ({ category }) => category === "rails",
  };
  const clock = { now: () => model.now };
  const engines = [1, 2].map(() => new Engine({ ...storage, transact }, clock, policy));
  let [engine] = engines;

  const by = (clientId: string, more = {}) =>
    asking({ actor: { clientId, trusted: clientId === "trusted" }, ...more });

  function agree({ request, subject }, faults: string[], modelled?: Payment | Consent) {
    if (faults.length === 0) expect(request.refusal, "the model allows this").toBeUndefined();
    else expect(faults, "the model refuses this").toContain(request.refusal);
    if (request.refusal) seen.add(request.refusal);
    else if (modelled) stored.set(modelled, subject ?? { id: request.subjectId });
  }

  function plan({ under, client, from, to, anyAccount, amount, manner, hours }): Payment {
    const consent = under === undefined ? undefined : pick(model.consents, under);
    const debtor = from ?? consent?.account ?? anyAccount;
    const key = randomUUID();
    const payment = {
      client: client ?? consent?.client ?? (hours % 2 ? "trusted" : "first"),
      from: debtor,
      to: to ?? consent?.creditor ?? (debtor + 1 + (hours % 3)) % accountIds.length,
      amount,
      consent,
      holdMs: manner === "held" ? hours * HOUR : undefined,
      // No two fall due together, so their order is never left to their random ids.
      executeAt: manner === "scheduled" ? model.now + hours * HOUR + sent.length + 1 : undefined,
      usesRails: manner === "rails",
    };
    sent.push({ payment, key });
    usedKeys.add(payment.client + key);
    return payment;
  }

  function submit(payment: Payment, through = engine) {
    const { client, from, to, amount, consent, holdMs, executeAt, usesRails } = payment;
    const { key } = sent.find((each) => each.payment === payment);
    const category = usesRails ? "rails" : "test";
    const more = { consentId: stored.get(consent)?.id, holdMs, executeAt, category };
    const submission = by(client, { idempotency: { key, hash: `${amount}` } });
    return through.pay(submission, order(accountIds[from], accountIds[to], amount, more));
  }

  async function vote(subject: Payment | Consent, approves: boolean) {
    const { id } = stored.get(subject);
    const { approvalId } = await engine.read.find("amount" in subject ? "payment" : "consent", id);
    if (!approvalId) return;
    const { termsHash, approvers } = await engine.read.find("approval", approvalId);
    const decision = approves ? "approve" : "reject";
    const result = await engine.vote(approvalId, { customerId: approvers[0], decision, termsHash });
    expect(result !== "not_pending", "the vote counts").toBe(model.vote(subject, approves));
  }

  /** Mostly one that has the status, and sometimes any. */
  function target<T extends Payment | Consent>(all: T[], which: number, statuses: string[]) {
    const fitting = all.filter(({ status }) => statuses.includes(status));
    return pick(which < 3 && fitting.length > 0 ? fitting : all, which);
  }

  const steps = {
    async ask({ consent: { startsInHours = 0, lastsHours, isApprovedAtOnce, ...wish } }) {
      const validFrom = model.now + startsInHours * HOUR;
      const consent = {
        ...wish,
        validFrom,
        validUntil: lastsHours && validFrom + lastsHours * HOUR,
      };
      const { validUntil, timeZone, creditor, maxAmount, maxCount, maxValue, period } = consent;
      const limits = { maxAmount, maxCount, maxValue, periods: period && { period } };
      const creditorIds = creditor === undefined ? undefined : [accountIds[creditor]];
      const terms = { validFrom, validUntil, timeZone, limits, creditorIds };
      const proposal = { terms, suspended: false, details: {} };
      const result = await engine.requestConsent(
        by(wish.client),
        accountIds[wish.account],
        proposal,
      );
      agree(result, model.ask(consent), consent);
      if (isApprovedAtOnce && stored.has(consent)) await vote(consent, true);
    },

    async pay({ payments }) {
      const planned = payments.map(plan);
      const results = await Promise.all(planned.map((payment) => submit(payment)));
      for (const [index, it] of planned.entries()) agree(results[index], model.pay(it), it);
    },

    async payThroughTrouble(step) {
      const payment = plan(step.payment);
      if (step.trouble === "raced") {
        const results = await Promise.all(engines.map((each) => submit(payment, each)));
        expect(results.map(({ idempotencyResult }) => idempotencyResult).sort()).toEqual([
          "new",
          "same",
        ]);
        return agree(results[0], model.pay(payment), payment);
      }
      trouble = step.trouble;
      await expect(submit(payment)).rejects.toThrow(step.trouble);
      const result = await submit(payment);
      expect(result.idempotencyResult).toBe(
        step.trouble === "lost after the commit" ? "same" : "new",
      );
      agree(result, model.pay(payment), payment);
    },

    async retry({ which, change }) {
      const earlier = pick(sent, which);
      if (!earlier) return;
      const { key, payment: first } = earlier;
      const payment = { ...first, status: undefined, takenAt: undefined };
      if (change === "amount") payment.amount += 1n;
      if (change === "client") payment.client = first.client === "trusted" ? "first" : "trusted";
      const isNew = !usedKeys.has(payment.client + key);
      if (isNew && payment.executeAt) payment.executeAt = undefined;
      usedKeys.add(payment.client + key);
      sent.push({ payment, key });
      const result = await submit(payment);
      if (!isNew) sent.pop();
      expect(result.idempotencyResult).toBe(
        isNew ? "new" : change === "amount" ? "different" : "same",
      );
      seen.add(`key ${result.idempotencyResult}`);
      if (isNew) agree(result, model.pay(payment), payment);
    },

    async vote({ which, approves }) {
      const subject = target([...model.consents, ...model.payments], which, ["awaiting_approval"]);
      if (subject) await vote(subject, approves);
    },

    async settle({ which, decision }) {
      const open = decision === "confirm" ? ["held"] : ["held", "scheduled", "awaiting_approval"];
      const payment = target(model.payments, which, open);
      if (!payment) return;
      const result = await engine.settle(by(payment.client), stored.get(payment).id, decision);
      agree(result, model[decision](payment));
    },

    async report({ which, hasArrived }) {
      const payment = target(model.payments, which, ["sent"]);
      if (!payment) return;
      model.report(payment, hasArrived);
      const outcome = hasArrived ? "creditor_credited" : "rejected";
      await engine.reportOutcome(stored.get(payment).id, outcome);
    },

    async revoke({ which }) {
      const waiting = model.payments.filter((it) => it.status === "scheduled" && it.consent);
      const consent = pick(waiting, which)?.consent ?? pick(model.consents, which);
      if (!consent) return;
      if (waiting.length > 0) seen.add("revoked before a scheduled payment");
      expect(await engine.revokeConsent(stored.get(consent).id)).toBe(model.revoke(consent));
    },

    async jump({ hours, beforeTheSweep = [] }) {
      model.now += hours * HOUR;
      await steps.pay({ payments: beforeTheSweep });
    },

    async freeze({ account }) {
      for (const [index, id] of accountIds.entries()) {
        model.accounts[index].isFrozen = index === account;
        await engine.changeAccount(id, { state: index === account ? "frozen" : "active" });
      }
    },
  };

  async function compare() {
    const { read } = engine;
    const [accounts, consents, { items }] = await Promise.all([
      Promise.all(accountIds.map((id) => read.find("account", id))),
      Promise.all(model.consents.map((it) => read.find("consent", stored.get(it).id))),
      read.payments({ accountIds }, { limit: 1000, offset: 0 }),
    ]);
    expect(Object.fromEntries(items.map(({ id, status }) => [id, status]))).toEqual(
      Object.fromEntries(model.payments.map((it) => [stored.get(it).id, it.status])),
    );
    expect(accounts).toMatchObject(accountIds.map((_, index) => model.figures(index)));
    expect(consents).toMatchObject(
      model.consents.map((it) => ({ status: it.status, usage: model.usage(it) })),
    );
    for (const { status } of items) seen.add(`payment ${status}`);
    for (const { status } of consents) seen.add(`consent ${status}`);
  }

  return async function play(step: Scenario["steps"][number], index: number) {
    engine = engines[index % engines.length];
    await steps[step.kind](step);
    await engine.sweep();
    model.catchUp();
    await compare();
  };
}
