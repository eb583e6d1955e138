import { describe, expect, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { replace, scene, transfer } from "../gsma/scene.ts";
import { useCoreBank } from "../support/core.ts";
import { basic, send } from "../support/http.ts";
import { expectValidXml } from "../support/iso20022.ts";
import { pay } from "../support/pay.ts";
import { startReceiver } from "../support/receiver.ts";
import { hasSpecs } from "../support/specs.ts";

const IBAN = "DE02120300000000202051";

const bank = await useCoreBank({ rails: "reported" });
const { core } = bank;
const settings = { trustedChannel: true, gsma: { flow: "synchronous" } };
const client = await bank.addClient(settings);

async function payElsewhere(payer = core.addCustomer(), more = {}, headers = {}) {
  const { body } = await send("POST", `${bank.url}/1.2.0/mm/transactions/type/transfer`, {
    headers: {
      authorization: basic(client),
      "x-account-holding-institution-identifier": "BANK",
      ...headers,
    },
    body: {
      amount: "40",
      currency: "GBP",
      debitParty: [{ key: "accountid", value: payer.id }],
      creditParty: [{ key: "iban", value: IBAN }],
      ...more,
    },
  });
  const id = body.transactionReference;
  return { id, reference: id.replaceAll("-", ""), inCore: () => core.book.balance(payer.id) };
}

const pacs008 = ({ id }) => bank.admin("GET", `/admin/rails/payments/${id}/pacs.008`);
const report = (xml) => bank.admin("POST", "/admin/rails/pacs.002", xml);
const statusOf = ({ reference }, status) =>
  `<TxInfAndSts><OrgnlTxId>${reference}</OrgnlTxId><TxSts>${status}</TxSts></TxInfAndSts>`;
const groupOf = ({ reference }, status) => `<OrgnlGrpInfAndSts><OrgnlMsgId>${reference}</OrgnlMsgId>
  <OrgnlMsgNmId>pacs.008.001.08</OrgnlMsgNmId><GrpSts>${status}</GrpSts></OrgnlGrpInfAndSts>`;
const pacs002 = (...entries) => `<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pacs.002.001.10"><FIToFIPmtStsRpt>
<GrpHdr><MsgId>1</MsgId><CreDtTm>2030-01-31T09:00:00Z</CreDtTm></GrpHdr>
${entries.join("\n")}</FIToFIPmtStsRpt></Document>`;
const results = ({ status, body }) => [status, ...body.results.map(({ result }) => result)];

test("the money stays held in the core until a final status, and is then posted once", async () => {
  const payment = await payElsewhere();
  expect(results(await report(pacs002(statusOf(payment, "ACSP"))))).toEqual([200, "interim"]);
  expect(payment.inCore()).toMatchObject({ balance: "100.0000", available: "60.0000" });
  for (const status of ["ACSC", "ACSC", "ACCC"]) {
    expect(results(await report(pacs002(statusOf(payment, status))))).toEqual([200, "recorded"]);
  }
  expect(results(await report(pacs002(statusOf(payment, "RJCT"))))).toEqual([409, "conflict"]);
  expect(payment.inCore()).toMatchObject({ balance: "60.0000", available: "60.0000" });
  expect((await pacs008(payment)).status).toBe(409);
});

test("one report may reject a whole message and settle another's transaction", async () => {
  const [rejected, settled] = [await payElsewhere(), await payElsewhere()];
  const groups = [groupOf(rejected, "RJCT"), groupOf(settled, "ACCP")];
  const answer = await report(pacs002(...groups, statusOf(settled, "ACSC")));
  expect(results(answer)).toEqual([200, "recorded", "recorded"]);
  expect([rejected.inCore().available, settled.inCore().balance]).toEqual(["100.0000", "60.0000"]);
});

test("a batch under the rails' own id is read by its transactions alone", async () => {
  const xml = pacs002(
    groupOf({ reference: "B-1" }, "PART"),
    statusOf(await payElsewhere(), "ACSC"),
  );
  expect(results(await report(xml))).toEqual([200, "recorded"]);
});

test("a rejection of the whole message voids the hold, even if the core is away at first", async () => {
  const payment = await payElsewhere();
  core.interfere = () => [503, {}];
  expect(results(await report(pacs002(groupOf(payment, "RJCT"))))).toEqual([200, "recorded"]);
  expect(payment.inCore().available).toBe("60.0000");
  core.interfere = undefined;
  await expect.poll(() => payment.inCore().available).toBe("100.0000");
});

test("a payment that has left for another bank cannot be reversed here", async () => {
  const payment = await payElsewhere();
  await report(pacs002(statusOf(payment, "ACSC")));
  const refusal = await send("POST", `${bank.url}/1.2.0/mm/transactions/${payment.id}/reversals`, {
    headers: { authorization: basic(client) },
    body: { type: "reversal" },
  });
  expect([refusal.status, payment.inCore().balance]).toEqual([401, "60.0000"]);
});

test.each([
  ["ACSC", "completed"],
  ["RJCT", "failed"],
])(
  "a GSMA client that was answered pending is first called back after %s",
  async (status, expected) => {
    const receiver = await startReceiver();
    const payment = await payElsewhere(undefined, {}, { "x-callback-url": receiver.url });
    await report(pacs002(statusOf(payment, status)));
    expect((await receiver.next()).body.transactionStatus).toBe(expected);
  },
);

test.each([
  ["ACSC", "completed"],
  ["RJCT", "failed"],
])("a GSMA client that confirms explicitly is called again after %s", async (status, expected) => {
  const receiver = await startReceiver();
  const cautious = await scene(bank as never).channel({
    flow: "asynchronous",
    confirmation: "explicit",
  });
  const confirmed = async (more: object) => {
    const order = transfer(core.addCustomer(), core.addCustomer(), "1", more);
    const { body } = await cautious.pay(order, { "x-callback-url": receiver.url });
    expect((await receiver.next()).body.transactionStatus).toBe("pending");
    const id = body.objectReference;
    await cautious.patch(`/transactions/${id}`, replace("transactionStatus", "completed"));
    return { id, reference: id.replaceAll("-", "") };
  };
  const local = await confirmed({});
  expect((await receiver.next()).body).toMatchObject({
    transactionReference: local.id,
    transactionStatus: "completed",
  });
  const leaving = await confirmed({ creditParty: [{ key: "iban", value: IBAN }] });
  await report(pacs002(statusOf(leaving, status)));
  expect((await receiver.next()).body).toMatchObject({
    transactionReference: leaving.id,
    transactionStatus: expected,
  });
  const told = "SELECT FROM payglot.deliveries WHERE resource_id = $1";
  expect(await bank.sql(told, [local.id])).toHaveLength(2);
});

test("an unknown payment does not keep the rest of a report from counting", async () => {
  const payment = await payElsewhere();
  const xml = pacs002(statusOf({ reference: "nobody's" }, "ACSC"), statusOf(payment, "ACSC"));
  expect(results(await report(xml))).toEqual([409, "unknown", "recorded"]);
});

test.each([
  ["no XML", () => "{}", "well-formed"],
  ["another message", (xml) => xml.replace("pacs.002", "pain.002"), "namespace"],
  ["a DOCTYPE", (xml) => xml.replace("<Document", "<!DOCTYPE a><Document"), "DOCTYPE"],
  ["a faulty entry", (xml) => xml.replace("</FIToFI", "<TxInfAndSts/></FIToFI"), "OrgnlTxId"],
])("a report with %s changes nothing", async (_, spoil, message) => {
  const payment = await payElsewhere();
  const { status, body } = await report(spoil(pacs002(statusOf(payment, "ACSC"))));
  expect([status, body.message]).toEqual([400, expect.stringContaining(message)]);
  expect((await pacs008(payment)).status).toBe(200);
});

test("a hold that its client lets expire is voided in the core", async () => {
  const cautious = await bank.addClient({
    ...settings,
    gsma: { ...settings.gsma, confirmation: "explicit" },
  });
  const [from, to] = [core.addCustomer(), core.addCustomer()];
  await pay({ url: bank.url, client: cautious }, { from, to, amount: "10" });
  expect(core.book.balance(from.id).available).toBe("90.0000");
  await bank.advance("P2D");
  expect(core.book.balance(from.id).available).toBe("100.0000");
});

describe.skipIf(!hasSpecs)("against the ISO 20022 schemas", () => {
  test("pacs.008 names both sides, and keeps a client's text as text", async () => {
    const identifiers = { sortCodeAccountNumber: "40000412345678", swiftbic: "TESTGB2L" };
    const payer = core.addCustomer({ name: "A & <B>".padEnd(200, "é"), identifiers });
    const payment = await payElsewhere(payer, { descriptionText: "</Ustrd>".padEnd(160, "x") });
    const { text } = await pacs008(payment);
    expectValidXml(text, "pacs.008.001.08");
    const expected = [payment.reference, "TESTGB2L", "400004", "12345678", IBAN, "40.00"];
    for (const value of expected) expect(text).toContain(`>${value}</`);
    expect((await pacs008(payment)).text).toBe(text);
  });

  test("pacs.008 carries an identifier of any length whole", async () => {
    const value = `${"long".repeat(20)}@wallet.example`;
    const payment = await payElsewhere(undefined, {
      creditParty: [{ key: "emailaddress", value }],
    });
    const { text } = await pacs008(payment);
    expectValidXml(text, "pacs.008.001.08");
    for (const each of [value, "BANK"]) expect(text).toContain(`>${each}</`);
  });

  test("pacs.008 carries a Berlin Group payment's end-to-end id and creditor agent", async () => {
    const iban = "DE89370400440532013000";
    const payer = core.addCustomer({ currency: "EUR", identifiers: { iban } });
    const payment = {
      debtorAccount: { iban },
      instructedAmount: { currency: "EUR", amount: "5.00" },
      creditorAccount: { iban: IBAN },
      creditorName: "Payee",
      creditorAgent: "BYLADEM1001",
      endToEndIdentification: "Invoice 7",
    };
    const order = { psuIpAddress: "192.0.2.1", redirectUri: bank.client.redirectUris[0] };
    const { _links } = await new BerlinClient({ ...bank.client, url: bank.url }).pay(
      payment,
      order,
    );
    const approval = { url: _links.scaRedirect.href, customer: payer.id, decision: "approve" };
    await bank.admin("POST", "/sandbox/authorize", approval);
    const waiting = async () =>
      (await bank.admin("GET", "/admin/rails/payments")).body.find((p) => p.standard === "berlin");
    await expect.poll(waiting).toBeDefined();
    const { text } = await pacs008(await waiting());
    expectValidXml(text, "pacs.008.001.08");
    for (const each of [iban, IBAN, "BYLADEM1001", "Invoice 7"])
      expect(text).toContain(`>${each}</`);
  });

  test("the reports that these tests send are valid", () => {
    expectValidXml(pacs002(statusOf({ reference: "1" }, "ACSC")), "pacs.002.001.10");
  });
});
