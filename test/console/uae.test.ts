import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { startReceiver } from "../support/receiver.ts";
import { aed, goTo, newIban } from "../uae/fixtures/tpp.ts";
import { creditor, multi, onDemand, paymentFile, single, v2Scene } from "../uae/fixtures/v2.ts";

const bank = await useBank();
const operator = await openConsole(bank);
const { tpp, payer, gym, detail, grant, consent } = await v2Scene(bank);
await goTo(bank, "2095-01-10T12:00");

const BASE = "/open-finance/payment/v2.1";
const SET_UP = [
  "client POST /open-finance/v1/par 201",
  "customer POST /sandbox/authorize 200",
  "client POST /open-finance/v1/token 200",
];
const OWN_TOKEN = "client POST /open-finance/v1/token 200";
const PAID = `client POST ${BASE}/payments 201`;

/** The console's page of a consent, found by the id that the client gave it. */
async function pageOf({ id }: { id: string }) {
  const found = await operator.ids(`/console/consents?q=${id}`);
  expect(found).toHaveLength(1);
  return `/console/consents/${found[0]}`;
}

const upload = (id: string, xml: string) =>
  tpp.call(tpp.own, "POST", `/payment-consents/${id}/file`, xml, {
    "content-type": "application/xml",
    "x-idempotency-key": randomUUID(),
  });

test("a single payment's page has its parties and all its messages", async () => {
  const [granted, key] = [await consent(single()), randomUUID()];
  const { PaymentId } = (await granted.pay(50, { Initiation: creditor(gym) }, key)).data;
  await tpp.call(granted.token, "GET", "/payments", undefined, { "x-idempotency-key": key });
  const page = `/console/payments/${PaymentId}`;
  expect(await operator.read(page)).toMatch(/Payment of 50.00 AED.*Desert Gym.*Invoice 1/);
  expect(await operator.arrows(page)).toEqual([...SET_UP, PAID, `client GET ${BASE}/payments 200`]);
  expect(await operator.read(await pageOf(granted))).toMatch(/Single instant payment.*finished/i);
});

test("each payment of a multi-payment has its own request and its own event", async () => {
  const receiver = await startReceiver();
  const subscription = { Webhook: { Url: `${receiver.url}/events`, IsActive: true } };
  const granted = await grant(Object.assign(await detail(), { subscription }));
  await receiver.next();
  await receiver.next();
  await granted.pay(1);
  const { PaymentId } = (await granted.pay(2)).data;
  const EVENT = "payglot POST /events 204";
  const page = await pageOf(granted);
  const count = (arrows: string[], arrow: string) => arrows.filter((it) => it === arrow).length;
  await expect.poll(async () => count(await operator.arrows(page), EVENT)).toBe(4);
  const arrows = await operator.arrows(`/console/payments/${PaymentId}`);
  expect([count(arrows, PAID), count(arrows, EVENT)]).toEqual([1, 3]);

  const [latest] = await operator.ids(`/console/callbacks?q=${page.split("/").at(-1)}`);
  expect(await operator.read(`/console/callbacks/${latest}`)).toContain(PaymentId);
});

test("a renewed consent's diagram leaves out the payments of its base", async () => {
  const base = await consent();
  await base.pay(1);
  const renewal = await consent(onDemand, { BaseConsentId: base.id });
  expect(await operator.arrows(await pageOf(renewal))).toEqual(SET_UP);
});

test("a file's consent lists its transfers, and each shows the upload, the order and the report", async () => {
  const { xml, terms } = paymentFile(payer, [
    [gym, 5],
    [gym, 1e6],
  ]);
  const granted = await consent({ ConsentSchedule: { FilePayment: terms } }, {}, {});
  await upload(granted.id, xml);
  const order = { Data: { ConsentId: granted.id, PaymentPurposeCode: "SAL" } };
  const { PaymentId } = (await tpp.post(granted.token, order, undefined, "/file-payments")).data;
  await tpp.call(tpp.own, "GET", `/file-payments/${PaymentId}/report`);

  const page = await pageOf(granted);
  expect(await operator.read(page)).toContain("A file of payments");
  const transfers = await operator.ids(`/console/payments?q=${PaymentId}`);
  expect(transfers).toHaveLength(2);
  for (const each of [page, `/console/payments/${transfers[0]}`]) {
    expect(await operator.arrows(each)).toEqual([
      OWN_TOKEN,
      ...SET_UP,
      `client POST ${BASE}/payment-consents/ID/file 200`,
      `client POST ${BASE}/file-payments 201`,
      `client GET ${BASE}/file-payments/ID/report 200`,
    ]);
  }
  expect(await operator.read(`/console/payments/${transfers[0]}`)).toContain(
    "Refused: insufficient funds",
  );
});

test("a variable schedule shows what was paid of each date's maximum", async () => {
  const Schedule = [{ PaymentExecutionDate: "2095-01-10", MaximumIndividualAmount: aed(30) }];
  const granted = await consent(multi("VariableDefinedSchedule", { Schedule }));
  await granted.pay(25);
  expect(await operator.read(await pageOf(granted))).toContain(
    "One payment on 2095-01-10, at most 30.00 AED 25.00 AED",
  );
});

test("a payment outside its consent is explained by the limit that it breaks", async () => {
  const weekly = { PeriodType: "Week", PeriodStartDate: "2095-01-07", Amount: aed(10) };
  const periodic = await consent(multi("FixedPeriodicSchedule", weekly));
  expect(await operator.explain(await periodic.pay(10))).toMatch(
    /Only on each period's first day: 2095-01-07, then 2095-01-14/,
  );
  const { pay } = await consent();
  expect(await operator.explain(await pay(101))).toMatch(
    /Each payment, at most: 100.00 AED.*Arrived A payment of 101.00 AED/,
  );
  const iban = newIban();
  expect(await operator.explain(await pay(1, { Initiation: creditor({ iban }) }))).toMatch(
    new RegExp(`payees: \\S*${gym.iban} Arrived .*${iban}`, "i"),
  );
});

test("a refusal of what is encrypted, or that has no body, is explained", async () => {
  const { id, pay } = await consent({ IsDelegatedAuthentication: true });
  const Authentication = { ChallengeOutcome: "Pass", KnowledgeFactor: { IsUsed: true } };
  const weak = await pay(1, { Risk: { DebtorIndicators: { Authentication } } });
  expect(await operator.explain(weak)).toContain(
    "Arrived ChallengeOutcome: Pass In use: KnowledgeFactor",
  );
  await tpp.call(tpp.own, "PATCH", `/payment-consents/${id}`, { Data: { Status: "Revoked" } });
  expect(await operator.explain(await pay(1))).toMatch(/Arrived .{0,80}revoked/);
});

test("a wrong file shows both hashes, and a payee check its decoded question and answer", async () => {
  const { xml, terms } = paymentFile(payer, [[gym, 5]]);
  const { id } = await consent({ ConsentSchedule: { FilePayment: terms } }, {}, {});
  expect(await operator.explain(await upload(id, `${xml}\n`))).toContain(
    `FileHash Expected ${terms.FileHash} Arrived`,
  );
  const ask = (token: string) =>
    tpp.call(token, "POST", "/open-finance/confirmation-of-payee/v2.1/confirmation", {
      Data: { SchemeName: "IBAN", Identification: gym.iban, Name: { FullName: "Omar Haddad" } },
    });
  expect(await operator.explain(await ask(tpp.own))).toContain(
    "Expected confirmation-of-payee Arrived payments",
  );
  expect(await operator.explain(await ask(await tpp.ownToken("confirmation-of-payee")))).toMatch(
    /Omar Haddad.*ConfirmationOfPayee\.No/,
  );
});
