import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import { Engine } from "../../src/engine/engine.ts";
import { termsFor } from "../../src/engine/orders/instruction.ts";
import { priceOf } from "../../src/engine/pricing.ts";
import { StorageError } from "../../src/engine/storage.ts";
import { createStorage } from "../../src/store/storage.ts";
import { asking, DAY, HOUR, order, type useEngine } from "../engine/fixtures/engine.ts";
import { APPROVAL_MS, type Consent, Model, type Order, type Payment } from "./model.ts";
import { costOf, PENNY, TARIFF } from "./prices.ts";
import { expectRulesToHold } from "./rules.ts";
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
    scenario.accounts.map(({ currency, opening, maxBalance, dailyValue }, index) => {
      const limits = { maxBalance, daily: { maxValue: dailyValue } };
      model.accounts[index].signatory = customers[index];
      return open(opening, { currency, limits }, customers[index]);
    }),
  );
  const register = (disabled?: string) =>
    database.query(
      `INSERT INTO clients (id, secret_hash, api_key_hash, settings)
       SELECT id, '', '', jsonb_build_object('trustedChannel', id = 'trusted', 'disabled', id = $1)
       FROM unnest('{trusted,first,second}'::text[]) AS id
       ON CONFLICT (id) DO UPDATE SET settings = excluded.settings`,
      [disabled ?? ""],
    );
  await register();
  const stored = new Map<Payment | Consent | Order, { id: string; approvalId?: string }>();
  const sent: { payment: Payment; key: string }[] = [];
  const usedKeys = new Set<string>();
  let trouble: string | undefined;

  const storage = createStorage(database, () => {});
  const transact: typeof storage.transact = async (needs, decide) => {
    const lost = trouble;
    trouble = undefined;
    if (lost !== "lost before the commit") await storage.transact(needs, decide);
    if (lost) throw new StorageError(lost.startsWith("lost") ? "unavailable" : "conflict", lost);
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

  function plan({ under, client, from, to, anyAccount, amount, feePence, manner, hours }): Payment {
    const consent = under === undefined ? undefined : pick(model.consents, under);
    const debtor = from ?? consent?.account ?? anyAccount;
    const key = randomUUID();
    const creditor = to ?? consent?.creditor ?? (debtor + 1 + (hours % 3)) % accountIds.length;
    const payment = {
      client: client ?? consent?.client ?? (hours % 2 ? "trusted" : "first"),
      from: debtor,
      to: creditor,
      amount: costOf(amount, model.accounts[creditor].currency, model.accounts[debtor].currency),
      fee: BigInt(feePence) * PENNY,
      credited: amount,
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

  /** The engine prices what the payee is to get, and takes no figure from the model. */
  function draftOf(payment: Payment) {
    const { from, to, consent, holdMs, executeAt, usesRails } = payment;
    const wanted = { amount: payment.credited, currency: model.accounts[to].currency };
    const product = `fee${payment.fee / PENNY}`;
    const price = priceOf(TARIFF, product, wanted, model.accounts[from].currency);
    const { amount, currency, fee, credited } = price;
    const category = usesRails ? "rails" : "test";
    const more = { consentId: stored.get(consent)?.id, holdMs, executeAt, category };
    return order(accountIds[from], accountIds[to], amount, { currency, fee, credited, ...more });
  }

  function submit(payment: Payment, through = engine) {
    const { key } = sent.find((each) => each.payment === payment);
    const idempotency = key && { key, hash: `${payment.credited}` };
    return through.pay(by(payment.client, { idempotency }), draftOf(payment));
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
      const { validUntil, timeZone, creditor, maxAmount, maxFee, maxCount, maxValue, period } =
        consent;
      const limits = { maxAmount, maxCount, maxValue, periods: period && { period } };
      const creditorIds = creditor === undefined ? undefined : [accountIds[creditor]];
      const terms = { validFrom, validUntil, timeZone, limits, creditorIds, maxFee };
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
      if (step.trouble === "run again after the commit") {
        // Without a key, so that only the engine can tell the second run from a new payment.
        sent.at(-1).key = undefined;
        agree(await submit(payment), model.pay(payment), payment);
        return void sent.pop();
      }
      await expect(submit(payment)).rejects.toThrow(step.trouble);
      const result = await submit(payment);
      expect(result.idempotencyResult).toBe(
        step.trouble === "lost after the commit" ? "same" : "new",
      );
      agree(result, model.pay(payment), payment);
    },

    async retry({ which, change }) {
      const earlier = pick(sent, which);
      if (!earlier?.key) return;
      const { key, payment: first } = earlier;
      const payment = { ...first, status: undefined, takenAt: undefined };
      if (change === "amount") payment.credited += PENNY;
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
      const holds = which === 2 ? ["expired"] : ["held"];
      const open = decision === "confirm" ? holds : ["held", "scheduled", "awaiting_approval"];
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

    async order({ client: asker, account: from, isCustomers, payments: wishes }) {
      const client = isCustomers ? asker : "trusted";
      const own = { under: undefined, client, from, to: undefined, manner: "scheduled" };
      const payments = wishes
        .map((wish) => ({ ...plan({ ...wish, ...own }), usesRails: wish.manner === "rails" }))
        .sort((one, other) => one.executeAt - other.executeAt);
      // They keep their places, which set their times apart, and no step may repeat them.
      for (const each of sent.slice(-payments.length)) each.key = undefined;
      const placed = { client, from, isCustomers, payments };
      const instructions = payments.map(draftOf);
      const { signatory: customerId, currency } = model.accounts[from];
      const terms = termsFor(instructions, model.now, "UTC");
      const draft = { purpose: "payments", currency, terms, order: { instructions }, details: {} };
      const { subject } = isCustomers
        ? await engine.stageConsent(by(client), draft)
        : await engine.placeOrder(by(client), { instructions });
      const answer = { customerId, decision: "approve", accountId: accountIds[from] } as const;
      if (isCustomers) await engine.answerConsent(subject.id, answer);
      stored.set(placed, subject);
      model.place(placed);
    },

    async stopOrder({ which }) {
      const placed = pick(model.orders, which);
      if (placed) expect(await engine.cancelOrder(stored.get(placed).id)).toBe(model.stop(placed));
    },

    async disable({ client }) {
      model.disabled.clear();
      model.disabled.add(client);
      await register(client);
    },

    /** As the mirror of a core's account does when the core has given it to someone else. */
    async handOver({ account }) {
      const signatory = randomUUID();
      model.accounts[account].signatory = signatory;
      const change = "UPDATE accounts SET signatories = ARRAY[$1] WHERE id = $2";
      await database.query(change, [signatory, accountIds[account]]);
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
    const [accounts, consents, orders, { items }] = await Promise.all([
      Promise.all(accountIds.map((id) => read.find("account", id))),
      Promise.all(model.consents.map((it) => read.find("consent", stored.get(it).id))),
      Promise.all(model.orders.map((it) => read.find("order", stored.get(it).id))),
      read.payments({ accountIds }, { limit: 1000, offset: 0 }),
    ]);
    for (const made of items.filter(({ orderId }) => orderId)) {
      const placed = model.orders.find((it) => stored.get(it).id === made.orderId);
      stored.set(placed.payments[made.position], made);
    }
    expect(orders.map(({ status }) => status)).toEqual(
      model.orders.map((it) => model.statusOf(it)),
    );
    expect(Object.fromEntries(items.map(({ id, status }) => [id, status]))).toEqual(
      Object.fromEntries(model.payments.map((it) => [stored.get(it)?.id, it.status])),
    );
    expect(accounts).toMatchObject(accountIds.map((_, index) => model.figures(index)));
    expect(consents).toMatchObject(
      model.consents.map((it) => ({ status: it.status, usage: model.usage(it) })),
    );
    for (const { status } of items) seen.add(`payment ${status}`);
    for (const { status } of consents) seen.add(`consent ${status}`);
    for (const { status } of orders) seen.add(`order ${status}`);
    for (const { countedFee, credited, orderId, refusal } of items) {
      if (countedFee) seen.add("a fee counted in a limit");
      if (credited) seen.add("a conversion");
      if (orderId && refusal === "not_permitted") seen.add("an order without standing");
    }
    for (const { stopReason } of orders) {
      if (stopReason === "consent_not_active") seen.add("an order without control");
    }
  }

  async function play(step: Scenario["steps"][number], index: number) {
    engine = engines[index % engines.length];
    await steps[step.kind](step);
    await engine.sweep();
    model.catchUp();
    await compare();
  }

  return {
    play,
    /** Lets every deadline pass, and checks what must be true of the whole history. */
    async finish() {
      await play({ kind: "jump", hours: 100 }, 0);
      await expectRulesToHold(engine, model, accountIds);
    },
  };
}
