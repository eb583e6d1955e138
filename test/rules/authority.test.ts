// Authority is checked when money moves.
import { describe, expect, test } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { at, caller, outcome, party, replace, scene, transfer } from "../gsma/scene.ts";
import { type Bank, useBank } from "../support/bank.ts";
import { useCoreBank } from "../support/core.ts";
import { playCustomer } from "../support/oauth.ts";
import { addHolder, CURRENCY } from "../support/payers.ts";
import { AGREEMENTS, connect } from "./fixtures/agreements.ts";

const ledger = await useBank();
const withCore = await useCoreBank();

type Name = keyof typeof AGREEMENTS;
const NAMES = Object.keys(AGREEMENTS) as Name[];
const BATCHES = NAMES.filter((name) => name.includes("batch"));

/** What the customer authorised at the bank, and the bank then pays without the client. */
const CUSTOMERS_OWN: Name[] = ["uk scheduled payment", "uae dated file", "berlin dated payment"];

/** Once it is agreed, this has been paid. */
const AT_ONCE: Name = "gsma payment";

const LOSSES = [
  ["is disabled", { disabled: true }],
  ["loses its role", { roles: ["funds-confirmation"] }],
] as const;

async function begin(bank: Bank, name: Name) {
  const payer = await addHolder(bank);
  const { clientId, agree, move } = await AGREEMENTS[name](bank, payer);
  const sum = `SELECT coalesce(sum(amount), 0)::int AS paid FROM payments
    JOIN accounts ON accounts.id = debtor_id WHERE customer_id = $1
    AND status NOT IN ('awaiting_approval', 'rejected', 'expired', 'cancelled')`;
  return {
    payer,
    agree,
    move,
    async change(settings: object) {
      const answer = await bank.admin("PATCH", `/admin/clients/${clientId}`, settings);
      expect(answer.status, answer.text).toBe(200);
    },
    /** What has left the account, or is on its way, once all due work has run. */
    async paid() {
      await bank.advance("PT1S");
      return (await bank.sql(sum, [payer.id]))[0].paid;
    },
  };
}

/** How a step is refused is each standard's business. These tests look at the money. */
const attempt = (step: () => Promise<unknown>) => step().catch(() => {});

describe.for(LOSSES)("when its client %s", ([, loss]) => {
  // A Mojaloop link is completed by a call of the client, and moves no money.
  const approved = NAMES.filter((name) => !BATCHES.includes(name) && name !== "mojaloop link");

  test.for(approved)("a %s that waits for its customer is never paid", async (name) => {
    const { agree, move, change, paid } = await begin(ledger, name);
    await change(loss);
    await attempt(agree);
    await change({ disabled: false, roles: ["payments"] });
    await attempt(move);
    expect(await paid()).toBe(0);
  });

  test.for(NAMES.filter((name) => name !== AT_ONCE))(
    "an agreed %s is paid only if it is the customer's own order",
    async (name) => {
      const { agree, move, change, paid } = await begin(ledger, name);
      await agree();
      await change(loss);
      await attempt(move);
      expect(await paid()).toBe(CUSTOMERS_OWN.includes(name) ? 10 : 0);
    },
  );
});

test.for([
  ["gsma batch of a trusted channel", { trustedChannel: false }],
  ["gsma batch of a customer", { customerId: null }],
] as const)("a %s stops when the operator takes that standing away", async ([name, loss]) => {
  const { agree, move, change, paid } = await begin(ledger, name);
  await agree();
  await change(loss);
  await move();
  expect(await paid()).toBe(0);
});

test("a client's own vote for a signatory stops counting when it is no longer that customer", async () => {
  const [ann, ben, payee] = await Promise.all([1, 2, 3].map(() => ledger.addCustomer()));
  const company = await ledger.addCustomer({ signatories: [ann.id, ben.id], approvalsRequired: 2 });
  const as = caller(ledger, await ledger.addClient({ customerId: ann.id }));
  await as.pay(transfer(company, payee, "1"));
  await ledger.decide(ben);
  await as.pay(transfer(company, payee, "10"));
  await ledger.admin("PATCH", `/admin/clients/${as.clientId}`, { customerId: null });
  await ledger.decide(ben);
  expect((await ledger.account(company)).balance).toBe("99.00");
});

/** A payee's draw of 10 under a mandate, held until the payee confirms it. */
async function holdUnderMandate(bank: Bank) {
  const { client, channel, pair } = scene(bank);
  const [[payer, payee], trusted] = [await pair(), await channel()];
  const mandate = { startDate: "2020-01-01", currency: "GBP", payee: party(payee) };
  const { mandateReference } = await trusted.create(`${at(payer)}/debitmandates`, mandate);
  const shop = await client({ customerId: payee.id, gsma: { confirmation: "explicit" } });
  const debitParty = [{ key: "mandatereference", value: mandateReference }];
  const held = await shop.create("/transactions", transfer(payer, payee, "10", { debitParty }));
  const path = `/transactions/${held.transactionReference}`;
  const confirm = async (as = shop) =>
    (await as.patch(path, replace("transactionStatus", "completed"))).status;
  return { payer, shop, trusted, mandateReference, confirm };
}

describe("a held payment is cancelled at its confirmation", () => {
  const UNTOUCHED = { balance: "100.00", available: "100.00" };

  test("if its mandate has been revoked", async () => {
    const { payer, mandateReference, confirm } = await holdUnderMandate(ledger);
    await ledger.admin("DELETE", `/admin/consents/${mandateReference}`);
    expect(await confirm()).toBeGreaterThanOrEqual(400);
    expect(await ledger.account(payer)).toMatchObject(UNTOUCHED);
  });

  test("if its client has been disabled", async () => {
    const { payer, shop, trusted, confirm } = await holdUnderMandate(ledger);
    await ledger.admin("PATCH", `/admin/clients/${shop.clientId}`, { disabled: true });
    expect(await confirm(trusted)).toBe(401);
    expect(await ledger.account(payer)).toMatchObject(UNTOUCHED);
  });

  test("if the core has given its account away", async () => {
    const { payer, confirm } = await holdUnderMandate(withCore as unknown as Bank);
    withCore.core.book.accounts.get(payer.id).facts.holder = { id: "other", name: "Other" };
    expect(await confirm()).toBeGreaterThanOrEqual(400);
    await expect.poll(() => withCore.account(payer)).toMatchObject(UNTOUCHED);
  });
});

describe("with a core", () => {
  const bank = withCore as unknown as Bank;
  const factsOf = ({ id }) => withCore.core.book.accounts.get(id).facts;
  const STRANGER = { id: "stranger", name: "Stranger" };
  const statusOfConsent = async ({ id }) =>
    bank.sql(
      "SELECT status FROM consents JOIN accounts ON accounts.id = account_id WHERE core_id = $1",
      [id],
    );

  test.for(NAMES)("a %s is paid although the account has gained a signatory", async (name) => {
    const { payer, agree, move, paid } = await begin(bank, name);
    await agree();
    factsOf(payer).signatories = [factsOf(payer).holder, STRANGER];
    await move();
    expect(await paid()).toBe(10);
  });

  // A trusted channel's batch rests on the channel, whoever holds the account.
  const personal = NAMES.filter((name) => name !== AT_ONCE && !name.includes("trusted"));

  describe.for([
    ["has gone to other people", () => ({ holder: STRANGER })],
    [
      "now needs a second approval",
      ({ holder }) => ({ signatories: [holder, STRANGER], approvalsRequired: 2 }),
    ],
  ] as const)("when the account %s", ([, change]) => {
    test.for(personal)("a %s stops, and its consent ends", async (name) => {
      const { payer, agree, move } = await begin(bank, name);
      await agree();
      Object.assign(factsOf(payer), change(factsOf(payer)));
      await attempt(move);
      await bank.advance("PT1S");
      const ended = BATCHES.includes(name) ? [] : [{ status: "revoked" }];
      await expect.poll(() => statusOfConsent(payer)).toEqual(ended);
      expect(withCore.core.book.balance(payer.id)).toMatchObject({ available: "100.0000" });
    });
  });

  test("a former signatory's approval pays nothing", async () => {
    const { payer, agree } = await begin(bank, AT_ONCE);
    factsOf(payer).holder = STRANGER;
    await attempt(agree);
    expect(withCore.core.book.balance(payer.id)).toMatchObject({ available: "100.0000" });
  });

  test("a former holder cannot refund a sale from the account", async () => {
    const { client, channel, pair } = scene(bank);
    const [buyer, seller] = await pair();
    const sale = await (await channel()).create("/transactions", transfer(buyer, seller, "10"));
    const as = await client({ customerId: seller.id });
    const refund = async () =>
      outcome(
        await as.post(`/transactions/${sale.transactionReference}/reversals`, {
          type: "reversal",
          amount: "1",
        }),
      );
    expect(await refund()).toBe(201);
    factsOf(seller).holder = STRANGER;
    expect(await refund()).toBe("RequestingPartyAuthorisationError");
    expect(withCore.core.book.balance(seller.id)).toMatchObject({ available: "109.0000" });
  });

  test("a uk funds consent stops answering", async () => {
    const [payer, uk] = [await addHolder(bank), new UkClient(await connect(bank, "uk"))];
    const DebtorAccount = { SchemeName: "UK.OBIE.IBAN", Identification: payer.iban };
    const consent = await uk.createFundsConsent({ DebtorAccount });
    const pending = await uk.beginAuthorization(consent.ConsentId);
    const back = await playCustomer(bank, pending.url, payer);
    const tokens = await uk.completeAuthorization(pending, back.href);
    const ask = () =>
      uk.confirmFunds(tokens, {
        ConsentId: consent.ConsentId,
        Reference: "1",
        InstructedAmount: { Amount: "1.00", Currency: CURRENCY },
      });
    expect((await ask()).FundsAvailable).toBe(true);
    factsOf(payer).holder = STRANGER;
    await expect(ask()).rejects.toMatchObject({ status: 400 });
    expect(await statusOfConsent(payer)).toEqual([{ status: "revoked" }]);
  });
});
