import { expect, test } from "vitest";
import { at, party, replace, scene, transfer } from "../gsma/scene.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, addSandboxClient } from "../support/uk.ts";
import { consentData, instructing, PRODUCTS, payer, VRP } from "../uk/payer.ts";

const bank = await useBank();
const operator = await openConsole(bank);
const { bill, channel, pair } = scene(bank);
const trusted = await channel();

/** The page of the newest record that the search finds, and what the client sent about it. */
async function open(list: string, query: string) {
  const [id] = await operator.ids(`/console/${list}?q=${query}`);
  const path = `/console/${list}/${id}`;
  const arrows = await operator.arrows(path);
  return { path, page: await operator.read(path), arrows: arrows.join("\n") };
}

test.for(PRODUCTS)("a UK %s shows with its messages, payment and event", async (product) => {
  const [customer, receiver] = [await addCardholder(bank), await startReceiver()];
  const tpp = await payer(bank, "v4.0", await addSandboxClient(bank));
  const Data = { Version: "4.0", CallbackUrl: receiver.url };
  await tpp.call("POST", "/event-subscriptions", { body: { Data } });
  const tomorrow = new Date(+(await bank.now()) + 86_400_000);
  const consent = await tpp.grant(product, consentData(product, "v4.0", tomorrow), customer);
  await consent.submit(product === VRP ? instructing("10.00") : {});
  await bank.advance("P1D");

  const [agreed, paid] = [await open("consents", customer.id), await open("payments", customer.id)];
  expect(agreed.page).toContain("Paid 10.00 GBP 1 payment");
  expect(paid.page).toContain(`Through uk, ${product}`);
  for (const { arrows } of [agreed, paid]) {
    for (const resource of [`${product}-consents`, `${product}s`])
      expect(arrows).toContain(`client POST /open-banking/v4.0/pisp/${resource} 201`);
  }
  await expect
    .poll(async () => (await open("consents", customer.id)).arrows)
    .toMatch(/^payglot POST/m);
  expect((await open("callbacks", tpp.clientId)).page).toMatch(/About (consent|payment) /);
});

test("a GSMA batch shows its payments, and no currency or payees that it does not have", async () => {
  const [from, to] = await pair();
  const as = await channel();
  const transactions = [transfer(from, to, "30"), transfer(from, to, "101")];
  const { body } = await as.post("/batchtransactions", { transactions, batchStatus: "created" });
  await as.patch(`/batchtransactions/${body.objectReference}`, replace("batchStatus", "approved"));
  const { page, arrows } = await open("orders", as.clientId);
  expect(page).toMatch(
    /Order of 2 instructions.*1 completed, 0 under way, 1 rejected.*101.00 GBP rejected.*30.00 GBP completed/,
  );
  expect(page).not.toMatch(/XXX|Payees Any/);
  expect(arrows).toMatch(/POST \S+\/batchtransactions 202\n.*PATCH \S+\/batchtransactions\/ID 202/);
  expect((await open("payments", from.id)).arrows).toContain("/batchtransactions 202");
});

test("a GSMA international transfer shows its quotation and both currencies", async () => {
  const [from, to] = await pair({}, { currency: "USD" });
  const { quotationReference } = await trusted.create("/quotations", {
    debitParty: party(from),
    creditParty: party(to),
    requestAmount: "10",
    requestCurrency: "GBP",
  });
  await trusted.create(
    "/transactions",
    transfer(from, to, "10", {
      type: "inttransfer",
      internationalTransferInformation: { originCountry: "GB", quotationReference },
    }),
  );
  const { page, arrows } = await open("payments", from.id);
  expect(page).toMatch(/Payment of 10.00 GBP.*Credited 13.00 USD/);
  expect(arrows).toMatch(/POST \S+\/quotations 201\n.*POST \S+\/transactions 201/);
});

test("a GSMA link shows what it pulled, and can be revoked", async () => {
  const [from, to] = await pair();
  const link = { mode: "pull", status: "active", sourceAccountIdentifiers: party(to) };
  const { linkReference } = await trusted.create(`${at(from)}/links`, link);
  const debitParty = [{ key: "linkref", value: linkReference }];
  const pull = () => trusted.pay(transfer(from, to, "5", { debitParty }));
  await pull();
  const { path, page, arrows } = await open("consents", from.id);
  expect(page).toMatch(/Account link.*Paid 5.00 GBP/);
  expect(arrows).toMatch(/POST \S+\/links 201\n.*POST \S+\/transactions 201/);
  await operator.post(path, { do: "revoke" });
  expect(await operator.explain(await pull())).toContain("consent not active");
});

test("a GSMA code shows with its redemption, and never its digits", async () => {
  const [from, to] = await pair();
  const { authorisationCode } = await trusted.create(`${at(from)}/authorisationcodes`, {});
  await trusted.pay(transfer(from, to, "5", { oneTimeCode: authorisationCode }));
  const [code, paid] = [await open("consents", from.id), await open("payments", from.id)];
  expect(code.page).toMatch(/One-time payment code.*Paid 5.00 GBP/);
  expect(paid.arrows).toMatch(/POST \S+\/authorisationcodes 201\n.*POST \S+\/transactions 201/);
  expect(code.page + paid.page).not.toContain(authorisationCode);
});

test("an account that a GSMA client opens and changes shows as it is", async () => {
  const [holder, identityKyc] = [{ id: "opened" }, { subjectName: { fullName: "Grace Demo" } }];
  await trusted.create("/accounts/individual", {
    identity: [{ identityKyc, accountRelationship: "accountholder" }],
    accountIdentifiers: party(holder),
  });
  await trusted.patch(at(holder), replace("accountStatus", "unavailable"));
  expect((await open("accounts", holder.id)).page).toMatch(/Grace Demo.*0.00 GBP.*State frozen/);
});

test("a bill company shows as the payee of its bill, and a look-up of it in the traffic", async () => {
  const [from, company] = await pair({}, { name: "Demo Water" });
  await trusted.create(await bill(from, company), { amountPaid: "30", currency: "GBP" });
  expect((await open("payments", from.id)).page).toMatch(/To Demo Water Through gsma, billpay/);
  expect(await operator.explain(await trusted.get(`/billcompanies/${company.id}`))).toContain(
    "Demo Water",
  );
});
