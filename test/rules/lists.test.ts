// Rule 6: a list is paged, never cut short. Berlin Group and Mojaloop have no list that grows.
import { randomUUID } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { at, outcome, party, scene, transfer } from "../gsma/scene.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { copyRow } from "../support/copies.ts";
import { addHolder, PAYERS } from "../support/payers.ts";
import { addCardholder } from "../support/uk.ts";
import { onDemand, v2Scene } from "../uae/fixtures/v2.ts";
import { consentData, payer as ukPayer } from "../uk/payer.ts";
import { visitor } from "../web/visitor.ts";

const MANY = 1005;
const LATER = "original.created_at + n * interval '1 ms'";
const bank = await useBank();
const { balances, bill, channel, client, pair } = scene(bank);
const trusted = await channel();

type Holder = { id: string };
const accountOf = ({ id }: Holder) => `(SELECT id FROM accounts WHERE customer_id = '${id}')`;
const copy = (table: string, where: string, changes = {}, count = MANY) =>
  copyRow(bank, table, where, count, changes);
const operator = await openConsole(bank);

/** A payer who has given a shop a mandate, and has made many one-time codes since. */
async function buryMandate(codeChanges = {}) {
  const [payer, payee] = await pair();
  const shop = await client({ customerId: payee.id });
  const startDate = (await bank.now()).toISOString();
  const asked = await shop.post(`${at(payer)}/debitmandates`, { startDate, payee: party(payee) });
  await bank.decide(payer);
  await trusted.create(`${at(payer)}/authorisationcodes`, { amount: "1", currency: "GBP" });
  const isCode = `account_id = ${accountOf(payer)} AND details->>'kind' = 'code'`;
  const codes = await copy("consents", isCode, {
    created_at: LATER,
    client_id: `'${shop.clientId}'`,
    ...codeChanges,
  });
  return { payer, payee, shop, codes, mandateId: `${asked.body.objectReference}` };
}

/** A customer with many payments to approve, and more prompts than are read at once. */
async function manyWaiting() {
  const [payer, payee] = await pair();
  await (await client()).pay(transfer(payer, payee));
  const uk = new UkClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uk });
  const data = consentData("domestic-payment", "v4.0", await bank.now());
  const consent = await uk.payments.createConsent("domestic-payment", data);
  const deadline = "original.deadline + interval '1 day'";
  const approvals = await copy("approvals", `'${payer.id}' = ANY(approvers)`, {
    deadline,
    request_id: "gen_random_uuid()",
  });
  const prompts = await bank.sql(
    `INSERT INTO prompts (id, kind, client_id, consent_ids, customer_id, is_decoupled, details, deadline)
     SELECT gen_random_uuid(), 'test', $1, $2, $3, true, '{}', $4::timestamptz + interval '1 hour'
     FROM generate_series(1, 205) RETURNING id`,
    [bank.client.clientId, [consent.ConsentId], payer.id, await bank.now()],
  );
  onTestFinished(async () => void (await bank.sql("DELETE FROM prompts WHERE kind = 'test'")));
  return { payer, count: 1 + approvals.length + prompts.length };
}

describe("the customer's pages", () => {
  /** The addresses that the rows lead to, on every page. */
  async function walk({ go }: ReturnType<typeof visitor>, first: string) {
    const found: string[] = [];
    for (let path: string | undefined = first; path; ) {
      const { status, text } = await go(path);
      expect(status).toBe(200);
      found.push(...[...text.matchAll(/<li><a href="([^"]+)"/g)].map(([, href]) => `${href}`));
      path = /href="([^"]+)" rel="next"/.exec(text)?.[1];
    }
    return found;
  }

  test.each([
    ["live", {}],
    ["used", { status: "'finished'", former_status: "'active'" }],
  ])("show a mandate before newer %s codes, and revoke it", async (_, changes) => {
    const { payer, mandateId } = await buryMandate(changes);
    const browser = visitor(bank);
    await browser.signIn(payer);
    const rows = await walk(browser, "/customer/consents");
    expect([rows[0], rows.length, new Set(rows).size]).toEqual([
      `/customer/consents/${mandateId}`,
      MANY + 2,
      MANY + 2,
    ]);
    await browser.go(`${rows[0]}`);
    await browser.go(`${rows[0]}`, {});
    expect((await bank.admin("GET", `/admin/consents/${mandateId}`)).body.status).toBe("revoked");
  });

  test("keep their place in Arabic, and answer a place that does not exist", async () => {
    const { payer } = await buryMandate();
    const { go, signIn } = visitor(bank);
    await signIn(payer);
    const { text } = await go("/customer/consents?after=50");
    const arabic = await go(`${/href="([^"]+lang=ar)"/.exec(text)?.[1]}`.replace(/&[#\w]+;/, "&"));
    expect(arabic.text).toContain('<a href="/customer/consents">الصفحة الأولى</a>');
    expect(arabic.text).toContain('href="/customer/consents?after=100" rel="next">الصفحة التالية');
    expect((await go("/customer/consents?after=9999")).path).toBe("/customer/consents");
    for (const list of ["consents", "approvals"]) {
      expect((await go(`/customer/${list}?after=x`)).status).toBe(404);
    }
  });

  test("show the consents on the last of many accounts", async () => {
    const { payer, mandateId } = await buryMandate();
    await copy("accounts", `customer_id = '${payer.id}'`, { balance: "0" });
    const { text } = await visitor(bank).signIn(payer, "/customer/consents");
    expect(text).toContain(mandateId);
  });

  test("list all that waits, as do the sandbox and the console", async () => {
    const { payer, count } = await manyWaiting();
    const browser = visitor(bank);
    await browser.signIn(payer);
    const rows = await walk(browser, "/customer/approvals");
    expect([rows.length, new Set(rows).size]).toEqual([count, count]);

    const listed = (await followLinks(`/sandbox/approvals?customer=${payer.id}`)).flat();
    expect([listed.length, new Set(listed.map(({ id }) => id)).size]).toEqual([count, count]);

    const { html } = operator;
    const after = listed.at(-27).id.replace(/\.\d+$/, "");
    const page = await html(`/console/approvals?q=${payer.id}&after=${after}`);
    const next = `${/href="([^"]+)">Next page/.exec(page)?.[1]}`.replace(/&[#\w]+;/, "&");
    expect(
      [...(await html(next)).matchAll(/name="id" value="([^"]+)"/g)].map(([, id]) => id),
    ).toEqual([listed.at(-1).id]);
  });
});

describe("GSMA", () => {
  async function paid() {
    const [payer, payee] = await pair();
    const made = await trusted.create("/transactions", transfer(payer, payee));
    await copy("payments", `id = '${made.transactionReference}'`, { created_at: LATER });
    return payer;
  }

  async function billed() {
    const [payer, payee] = await pair();
    const payments = await bill(payer, payee);
    const isPayers = `debtor_id = ${accountOf(payer)}`;
    await trusted.create(payments, { amountPaid: "30", currency: "GBP" });
    return { payer, payee, isPayers };
  }

  async function batched(amount: string) {
    const [payer, payee] = await pair();
    const transactions = [transfer(payer, payee, amount)];
    const asked = await trusted.post("/batchtransactions", {
      transactions,
      batchStatus: "approved",
    });
    const id = asked.body.batchId ?? (await trusted.poll(asked)).objectReference;
    await expect
      .poll(() => bank.sql("SELECT FROM payments WHERE order_id = $1", [id]))
      .toHaveLength(1);
    await copy("payments", `order_id = '${id}'`, { created_at: LATER, position: "n" });
    return `/batchtransactions/${id}`;
  }

  const LISTS: Record<string, () => Promise<string>> = {
    transactions: async () => `${at(await paid())}/transactions`,
    async "statement entries"() {
      const [payer, payee] = await pair();
      const transactions = Array(MANY).fill(transfer(payer, payee, "0.01"));
      await trusted.post("/batchtransactions", { transactions, batchStatus: "approved" });
      await expect.poll(() => balances(payer)).toEqual(["89.95"]);
      return `${at(payer)}/statemententries`;
    },
    codes: async () => `${at((await buryMandate()).payer)}/authorisationcodes`,
    completions: async () => `${await batched("1")}/completions`,
    rejections: async () => `${await batched("500")}/rejections`,
    async bills() {
      const { payer, isPayers } = await billed();
      await copy("bills", isPayers, { reference: "'R' || n" });
      return `${at(payer)}/bills`;
    },
    async "bill payments"() {
      const { payer, isPayers } = await billed();
      await copy("payments", isPayers);
      return `${at(payer)}/bills/R-${payer.id}/payments`;
    },
    async "bill companies"() {
      const { payer, payee, isPayers } = await billed();
      const identifiers = "jsonb_build_object('serviceprovider', 'company-' || n)";
      const [first] = await copy("accounts", `customer_id = '${payee.id}'`, { identifiers });
      const creditor_id = `'${first?.slice(0, 24)}' || lpad(n::text, 12, '0')`;
      await copy("bills", isPayers, { creditor_id });
      expect(outcome(await trusted.get(`/billcompanies/${payee.id}`))).toBe(200);
      return `${at(payer)}/billcompanies`;
    },
  };

  test.each(Object.entries(LISTS))("counts and pages all its %s", async (_, fill) => {
    const { headers, body } = await trusted.get(`${await fill()}?offset=1000&limit=5000`);
    expect([headers["x-records-available-count"], headers["x-records-returned-count"]]).toEqual([
      `${MANY + 1}`,
      "6",
    ]);
    expect(body).toHaveLength(6);
  });

  test("finds the mandate that covers a payment behind other consents", async () => {
    const { payer, payee, shop, mandateId } = await buryMandate();
    await copy("consents", `id = '${mandateId}'`, { limits: `'{"maxCount": 0}'::jsonb` });
    expect(outcome(await shop.get(`${at(payer)}/accountname`))).toBe(200);
    expect(outcome(await shop.pay(transfer(payer, payee, "7")))).toBe(201);
    expect(await balances(payer)).toEqual(["93.00"]);
  });

  test("shows a holder of many bills the payments that other clients made", async () => {
    const { payer, isPayers } = await billed();
    await copy("bills", isPayers, { reference: "'R' || n" });
    const owner = await client({ customerId: payer.id });
    expect(await owner.read(`${at(payer)}/bills/payments`)).toHaveLength(1);
  });
});

test("UK payment details have pages, which the client follows", async () => {
  const tpp = await ukPayer(bank, "v4.0", bank.client);
  const product = "domestic-standing-order";
  const data = consentData(product, "v4.0", new Date(+(await bank.now()) + 2 * 86_400_000));
  const consent = await tpp.grant(product, data, await addCardholder(bank));
  const order = await consent.submit();
  await bank.advance("P3D");
  await copy("payments", `order_id = '${consent.id}'`, { created_at: LATER }, 204);

  const { Data, Links, Meta } = (await tpp.again(order, "/payment-details?page=2")).body;
  const link = (page: number) => `${order.body.Links.Self}/payment-details?page=${page}`;
  expect([Data.PaymentStatus.length, Meta, Links]).toEqual([
    100,
    { TotalPages: 3 },
    { Self: link(2), First: link(1), Prev: link(1), Next: link(3), Last: link(3) },
  ]);
  expect((await tpp.again(order, "/payment-details?page=0")).status).toBe(400);
  const uk = new UkClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uk });
  const all = await uk.payments.getDetails({
    product,
    id: order.body.Data.DomesticStandingOrderId,
  });
  expect(new Set(all.map(({ PaymentTransactionId }) => PaymentTransactionId)).size).toBe(205);
});

describe("UAE Open Finance", async () => {
  const { tpp, consent } = await v2Scene(bank);

  test("links a consent to all its payments, oldest first", async () => {
    const { id, pay } = await consent();
    const { PaymentId } = (await pay(1)).data;
    const copies = await copy("payments", `id = '${PaymentId}'`, { created_at: LATER });
    const { Links } = (await tpp.call(tpp.own, "GET", `/payment-consents/${id}`)).message;
    expect(Links.Related.map((url: string) => url.slice(-36))).toEqual([PaymentId, ...copies]);
  });

  test("lists all the consents of a group", async () => {
    const base = await consent();
    const renewal = await consent(onDemand, { BaseConsentId: base.id });
    const copies = await copy("consents", `details->>'consentId' = '${renewal.id}'`, {}, 205);
    await bank.sql(
      `INSERT INTO uae_consent_groups SELECT base_id, unnest($1::uuid[]) FROM uae_consent_groups`,
      [copies],
    );
    const { message } = await tpp.call(
      tpp.own,
      "GET",
      `/payment-consents?baseConsentId=${base.id}`,
    );
    expect([message.length, message[0].Data.ConsentId]).toEqual([207, base.id]);
  });
});

async function followLinks(first: string) {
  const pages = [];
  for (let path: string | undefined = first; path; ) {
    const { status, headers, body } = await bank.admin("GET", path);
    expect(status, path).toBe(200);
    pages.push(body);
    path = /^<(.+)>; rel="next"$/.exec(`${headers.link}`)?.[1];
  }
  return pages;
}

describe("the operator's lists", () => {
  const series = `FROM generate_series(1, ${MANY}) AS n`;
  const LISTS: Record<string, () => Promise<string>> = {
    async events() {
      const id = randomUUID();
      await bank.sql(
        `INSERT INTO events (resource_kind, resource_id, type, data, created_at)
         SELECT 'consent', $1, 'amended', json_build_object('n', n), now() ${series}`,
        [id],
      );
      onTestFinished(
        async () => void (await bank.sql(`DELETE FROM events WHERE resource_id = '${id}'`)),
      );
      return `/admin/events/${id}`;
    },
    async deliveries() {
      const id = randomUUID();
      await bank.sql(
        `INSERT INTO deliveries (standard, client_id, resource_id, address, origin, endpoint, message, status)
         SELECT 'gsma', $1, $2, '', '', '', '{}', 'delivered' ${series}`,
        [trusted.clientId, id],
      );
      onTestFinished(
        async () => void (await bank.sql(`DELETE FROM deliveries WHERE resource_id = '${id}'`)),
      );
      return `/admin/deliveries?resourceId=${id}&limit=335`;
    },
    async actions() {
      await bank.sql(
        `INSERT INTO operator_actions (operator, correlation_id, action, target)
         SELECT 'busy', n, 'POST /admin/clients', '{}' ${series}`,
      );
      return "/admin/audit?operator=busy";
    },
    async "payments that wait for the core"() {
      const made = await trusted.create("/transactions", transfer(...(await pair())));
      await copy("payments", `id = '${made.transactionReference}'`, { status: "'posting'" });
      return "/admin/core/payments";
    },
  };

  test.each(Object.entries(LISTS))("lead from page to page through all %s", async (_, fill) => {
    const pages = await followLinks(await fill());
    const items = pages.flat().map((item) => JSON.stringify(item));
    expect([items.length, new Set(items).size]).toEqual([MANY, MANY]);
    expect(pages.length).toBeGreaterThan(1);
    expect(pages.at(-1)).not.toEqual([]);
  });

  test("find the payments of a customer's last account in the console", async () => {
    const [from, to] = [await addHolder(bank), await addHolder(bank)];
    await PAYERS.gsma?.(bank, { from, to, amount: "1", name: "Shop", reference: "1" });
    await copy("accounts", `customer_id = '${from.id}'`, { balance: "0" }, 25);
    const made = await bank.sql(`SELECT id FROM payments WHERE debtor_id IN ${accountOf(from)}`);
    expect(await operator.ids(`/console/payments?q=${from.id}`)).toEqual(made.map(({ id }) => id));
  });
});
