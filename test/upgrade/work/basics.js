// The work that every recorded release holds. Each function returns what `upgrade.test.ts` needs to
// read its records back and to finish what it left in flight.
import { randomUUID } from "node:crypto";
import { load } from "../checkout.js";

const { BerlinClient, GenericKey, GsmaClient, MojaloopClient, UaeClient, UkClient } =
  await load("client/index.js");
const { waitFor } = await load("testing/wait.js");

const DAY_MS = 86_400_000;
const SORT_CODE = "UK.OBIE.SortCodeAccountNumber";

/** A payer and a payee for each standard, so that every balance has one cause. */
async function openParties({ customers }, standard, currency, payer = {}, payee = {}) {
  for (const [role, more] of Object.entries({ payer, payee })) {
    const id = `${standard}-${role}`;
    const balance = role === "payer" ? "1000" : "0";
    const accounts = [{ currency, balance, identifiers: { accountid: id, ...more } }];
    await customers.create({ id, password: "demo-password", accounts });
  }
}

const inDays = async ({ clock }, days) =>
  new Date(Number(await clock.now()) + days * DAY_MS).toISOString();

export async function gsma(bank, { refusingUrl }) {
  await openParties(bank, "gsma", "GBP");
  const body = (amount) => ({
    type: "merchantpay",
    amount,
    currency: "GBP",
    debitParty: [{ key: "accountid", value: "gsma-payer" }],
    creditParty: [{ key: "accountid", value: "gsma-payee" }],
  });
  const channel = new GsmaClient({ ...bank.client, url: bank.url });
  const paid = await channel.createTransaction(body("1"));
  const uncalled = await channel.createTransaction(body("2"), { callbackUrl: refusingUrl });
  const { clientId, clientSecret, apiKey } = await bank.admin("POST", "/admin/clients", {
    customerId: "gsma-payee",
  });
  const shop = { clientId, clientSecret, apiKey };
  const asked = await new GsmaClient({ ...shop, url: bank.url }).createTransaction(body("4"));
  return {
    paid: { body: body("1"), correlationId: paid.correlationId, answer: await paid.result() },
    uncalled: (await uncalled.result()).transactionReference,
    asked: { shop, correlationId: asked.correlationId },
  };
}

export async function uk(bank) {
  const [from, to] = ["00000020000001", "00000020000002"];
  await openParties(
    bank,
    "uk",
    "GBP",
    { sortCodeAccountNumber: from },
    { sortCodeAccountNumber: to },
  );
  const client = new UkClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uk });
  const CreditorAccount = { SchemeName: SORT_CODE, Identification: to, Name: "Payee" };
  const gbp = (Amount) => ({ Amount, Currency: "GBP" });
  const grant = async (product, Data) => {
    const consent = await client.payments.createConsent(product, Data);
    const pending = await client.beginAuthorization(consent);
    const redirect = await bank.approvals.authorize(pending.url, "uk-payer");
    return { consent, tokens: await client.completeAuthorization(pending, redirect) };
  };
  const vrp = await grant("domestic-vrp", {
    ControlParameters: {
      MaximumIndividualAmount: gbp("10.00"),
      PeriodicLimits: [{ PeriodType: "Month", PeriodAlignment: "Consent", ...gbp("10.00") }],
      VRPType: ["UK.OBIE.VRPType.Other"],
      PSUAuthenticationMethods: ["UK.OBIE.SCANotRequired"],
    },
    Initiation: { CreditorAccount },
  });
  const [instruction, idempotencyKey] = [{ InstructedAmount: gbp("6.00") }, randomUUID()];
  const answer = await client.payments.pay(vrp.tokens, vrp.consent, instruction, {
    idempotencyKey,
  });
  const dated = await grant("domestic-scheduled-payment", {
    Permission: "Create",
    Initiation: {
      InstructionIdentification: "RENT",
      EndToEndIdentification: "RENT",
      RequestedExecutionDateTime: await inDays(bank, 3),
      InstructedAmount: gbp("100.00"),
      CreditorAccount,
    },
  });
  return {
    paid: { ...vrp, instruction, idempotencyKey, answer },
    scheduled: await client.payments.submit(dated.tokens, dated.consent),
  };
}

export async function uae(bank) {
  const [from, to] = ["AE070331234567890123456", "AE460090000000123456789"];
  await openParties(bank, "uae", "AED", { iban: from }, { iban: to });
  const client = new UaeClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uae });
  const CreditorAccount = { SchemeName: "IBAN", Identification: to, Name: { en: "Payee" } };
  const stage = async (amount) => {
    const [ConsentId, Amount] = [randomUUID(), { Amount: amount, Currency: "AED" }];
    const pending = await client.beginAuthorization({
      ConsentId,
      ExpirationDateTime: await inDays(bank, 0.5),
      ControlParameters: {
        ConsentSchedule: { SinglePayment: { Type: "SingleInstantPayment", Amount } },
      },
      PersonalIdentifiableInformation: { Initiation: { Creditor: [{ CreditorAccount }] } },
      PaymentPurposeCode: "GDS",
    });
    const redirect = await bank.approvals.authorize(pending.url, "uae-payer");
    return {
      tokens: await client.completeAuthorization(pending, redirect),
      body: {
        ConsentId,
        Instruction: { Amount },
        PaymentPurposeCode: "GDS",
        OpenFinanceBilling: { Type: "Collection" },
      },
    };
  };
  const [paid, key] = [await stage("1.00"), randomUUID()];
  const answer = await client.pay(paid.tokens, paid.body, key);
  return { paid: { ...paid, key, answer }, authorised: await stage("2.00") };
}

export async function berlin(bank) {
  const [from, to] = ["DE89370400440532013000", "DE75512108001245126199"];
  await openParties(bank, "berlin", "EUR", { iban: from }, { iban: to });
  const client = new BerlinClient({ ...bank.client, url: bank.url });
  const begin = async (amount, more) => {
    const body = {
      debtorAccount: { iban: from },
      creditorAccount: { iban: to },
      creditorName: "Payee",
      instructedAmount: { currency: "EUR", amount },
      ...more,
    };
    const order = { psuIpAddress: "192.0.2.1", psuId: "berlin-payer", requestId: randomUUID() };
    const payment = await client.pay(body, order);
    return { body, order, payment, challenge: await client.sendPassword(payment, "demo-password") };
  };
  const paid = await begin("1.00");
  const dated = await begin("100.00", {
    requestedExecutionDate: (await inDays(bank, 3)).slice(0, 10),
  });
  for (const { challenge } of [paid, dated]) await client.sendCode(challenge, "123456");
  const { payment, challenge } = await begin("2.00");
  return {
    paid: { body: paid.body, order: paid.order, payment: paid.payment },
    scheduled: dated.payment,
    challenged: { payment, challenge },
  };
}

export async function mojaloop(bank, { database }) {
  const msisdn = "+44012345699";
  await openParties(bank, "mojaloop", "USD", {}, { msisdn, bankname: "demobank" });
  const pisp = new MojaloopClient({ ...bank.client, url: bank.url });
  const { url } = await pisp.listen();
  await bank.clients.update(bank.client.clientId, { mojaloopCallbackUrl: url });
  const [{ dfspId }, userId, key] = [bank.mojaloop, "mojaloop-payer", new GenericKey()];
  const addresses = (await pisp.accounts(dfspId, userId)).map(({ address }) => address);
  const pending = await pisp.beginLink({ dfspId, userId, addresses, channel: "OTP" });
  const link = await pisp.completeLink(pending, "123456", key);
  const payee = await pisp.findParty("MSISDN", msisdn);
  const expiration = new Date(await inDays(bank, 0.5));
  const quote = (amount) =>
    pisp.requestTransfer({
      ...{ link, payee, expiration, amountType: "RECEIVE" },
      amount: { amount, currency: "USD" },
    });
  const [paid, unsigned, held] = [await quote("100"), await quote("200"), await quote("400")];
  await pisp.approve(paid, key);

  // The hub can record no further transfer, so the last stops with its money held and a job stored.
  await database.query(
    "ALTER TABLE mojaloop_records ADD CHECK (key NOT LIKE 'hub%transfer%') NOT VALID",
  );
  pisp.approve(held, key).catch(() => {});
  const isHeld = async () =>
    (await database.query("SELECT FROM jobs WHERE attempts > 0 AND NOT is_running")).rows[0];
  await waitFor(isHeld, () => "no transfer has stopped at the hub", {});
  const privateKey = key.privateKey.export({ format: "jwk" });
  return { link, privateKey, paid, unsigned, held };
}
