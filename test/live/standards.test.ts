import { randomBytes, randomInt, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { composeIBAN } from "ibantools";
import { authorizationCodeGrant } from "openid-client";
import { Agent, setGlobalDispatcher } from "undici";
import { afterAll, expect, onTestFinished, test } from "vitest";
import {
  BerlinClient,
  GenericKey,
  GsmaClient,
  MojaloopClient,
  UaeDraftClient,
  UkClient,
} from "../../src/client/index.ts";
import { party as partyOf } from "../gsma/scene.ts";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { PASSWORD } from "../support/operator.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, intent } from "../support/uk.ts";
import { accountOf, consentData, order, PRODUCTS, payer, Risk, single } from "../uk/payer.ts";
import { addLiveClient, transfer } from "./fixtures/clients.ts";
import { approveAt, browser, enrol } from "./fixtures/customer.ts";
import { useFleet } from "./fixtures/fleet.ts";

// The customers' phones: the latest code of each.
const codes = new Map<string, string>();
const phones = createServer(async (request, response) => {
  const { data } = (await json(request)) as { data: { customerId: string; code: string } };
  codes.set(data.customerId, data.code);
  response.end();
});
await once(phones.listen(0, "127.0.0.1"), "listening");
afterAll(() => phones.close().closeAllConnections());

const hub = await useBank();
const bank = await useFleet(
  {
    codeWebhookUrl: `http://127.0.0.1:${(phones.address() as AddressInfo).port}`,
    mojaloopDfspId: "livebank",
    // Not on the allow list: the operator's own choice of address needs no entry.
    mojaloopHubUrl: `${hub.url.replace("127.0.0.1", "localhost")}/mojaloop`,
  },
  { PAYGLOT_CODE_WEBHOOK_SECRET: randomBytes(32).toString("hex") },
);
setGlobalDispatcher(new Agent({ connect: { ca: bank.caCert } }));
const connection = { url: bank.tlsUrl, caCert: bank.caCert };

async function addHolder(countryCode: "AE" | "DE", currency: string) {
  const bban = `${randomInt(1e8, 1e9)}${randomInt(1e8, 1e9)}${countryCode === "AE" ? "0" : ""}`;
  const iban = `${composeIBAN({ countryCode, bban })}`;
  return { ...(await bank.addCustomer({ currency, identifiers: { iban } })), iban };
}

const expectBalance = (customer: { id: string }, balance: string) =>
  expect.poll(() => bank.account(customer)).toMatchObject({ balance });

test("GSMA: a merchant asks, the customer approves on the bank's pages, and the merchant is told", async () => {
  const [customer, merchant, receiver] = [
    await bank.addCustomer(),
    await bank.addCustomer(),
    await startReceiver(),
  ];
  const client = await addLiveClient(bank, { customerId: merchant.id, gsma: {} });
  const headers = { "x-callback-url": receiver.url };
  expect((await transfer(bank.tlsUrl, client, [customer, merchant], { headers })).status).toBe(202);

  const app = await enrol(bank, customer);
  const { go, givePassword, giveCode } = browser(bank);
  await givePassword(customer);
  const approval = `${/\/customer\/approvals\/[\w-]+/.exec((await giveCode(app.generate())).text)}`;
  await go(approval);
  await go(approval, { decision: "approve" });
  expect((await receiver.next()).body.transactionStatus).toBe("completed");
  await expectBalance(merchant, "101.00");
});

test("GSMA: a batch, a quotation, a link and a code each pay once", async () => {
  const [customer, shop] = [await bank.addCustomer(), await bank.addCustomer()];
  const registered = await addLiveClient(bank, { trustedChannel: true });
  const mm = new GsmaClient({ ...registered, ...connection });
  const account = { accountid: customer.id };
  const parties = { debitParty: partyOf(customer), creditParty: partyOf(shop) };
  const payment = { ...parties, type: "inttransfer", amount: "1", currency: "GBP" } as const;
  const pay = async (more: object) =>
    (await mm.createTransaction({ ...payment, ...more })).result();

  await (await mm.createBatch({ transactions: [payment] })).result();
  const { quotationReference } = await (
    await mm.createQuotation({ ...parties, requestAmount: "1", requestCurrency: "GBP" })
  ).result();
  const { authorisationCode } = await (await mm.createCode(account, {})).result();
  for (const once of [
    { internationalTransferInformation: { originCountry: "GB", quotationReference } },
    { oneTimeCode: authorisationCode },
  ]) {
    await pay(once);
    await expect(pay(once)).rejects.toMatchObject({ code: "IncorrectState" });
  }
  const link = { sourceAccountIdentifiers: partyOf(shop), mode: "pull", status: "active" } as const;
  const { linkReference } = await (await mm.createLink(account, link)).result();
  await pay({ debitParty: [{ key: "linkref", value: linkReference }] });
  await expectBalance(shop, "104.00");
});

test.for(PRODUCTS)("UK: the typed client is told of a %s, and is paid by it", async (product) => {
  const [customer, shop] = [await addCardholder(bank as never), await addCardholder(bank as never)];
  const receiver = await startReceiver();
  const uk = new UkClient({
    ...(await addLiveClient(bank)),
    ...connection,
    issuer: `${bank.issuers.uk}`,
  });
  await uk.events.subscribe({ CallbackUrl: receiver.url });
  // A live bank's clock cannot be moved, so the date is one that is about to come.
  const soon = new Date(Date.now() + 10_000);
  const Data = consentData(product, "v4.0", soon, { CreditorAccount: accountOf(shop) });
  const consent = await uk.payments.createConsent(product, Data as never);
  const pending = await uk.beginAuthorization(consent);
  const redirect = await approveAt(bank, pending.url, customer);
  expect((await uk.events.verify((await receiver.next()).text)).sub).toContain(consent.ConsentId);
  const made = await order(uk, await uk.completeAuthorization(pending, `${redirect}`), consent);
  await expectBalance(shop, "110.00");
  expect(await uk.payments.getDetails(made)).toMatchObject([{ Status: "ACCC" }]);
});

test("UK: a signed payment is agreed by redirect and made once", async () => {
  const [customer, shop] = [await addCardholder(bank as never), await addCardholder(bank as never)];
  const party = await payer(bank as never, "v4.0", await addLiveClient(bank));
  const Initiation = single("10.00", { CreditorAccount: accountOf(shop) });
  const { ConsentId } = (await party.ask("domestic-payment", { Initiation })).body.Data;
  const { url, checks } = await party.begin(intent(ConsentId, "payments"));
  const tokens = await authorizationCodeGrant(
    party.config,
    await approveAt(bank, url, customer),
    checks,
  );

  const request = {
    token: tokens.access_token,
    key: randomUUID(),
    body: { Data: { ConsentId, Initiation }, Risk },
  };
  const first = await party.call("POST", "/domestic-payments", request);
  const again = await party.call("POST", "/domestic-payments", request);
  expect([first.status, again.body.Data]).toEqual([201, first.body.Data]);
  await expectBalance(shop, "110.00");
});

test("UAE: a pushed consent is agreed by redirect and paid", async () => {
  const [customer, shop] = [await addHolder("AE", "AED"), await addHolder("AE", "AED")];
  const client = new UaeDraftClient({
    ...(await addLiveClient(bank)),
    ...connection,
    issuer: `${bank.issuers.uae}`,
  });
  const [ConsentId, Type] = [randomUUID(), "UAEOF.SingleInstantPayment" as const];
  const Amount = { Amount: "10.00", Currency: "AED" };
  const pending = await client.beginAuthorization({
    ConsentId,
    ExpirationDateTime: new Date(Date.now() + 3_600_000).toISOString(),
    ControlParameters: { ConsentSchedule: { SinglePayment: { Type, Amount } } },
    Initiation: {
      CreditorAccount: {
        IdentificationType: "UAEOF.IBAN",
        Identification: shop.iban,
        Name: { en: shop.name },
      },
    },
  });
  const tokens = await client.completeAuthorization(
    pending,
    `${await approveAt(bank, pending.url, customer)}`,
  );
  await client.pay(
    tokens,
    { ConsentId, Type, Instruction: { Amount, PaymentSequenceNumber: "1" } },
    randomUUID(),
  );
  await expectBalance(shop, "110.00");
});

test("Berlin Group: one payment is agreed by redirect, and one with a password and a sent code", async () => {
  const [customer, shop] = [await addHolder("DE", "EUR"), await addHolder("DE", "EUR")];
  const registered = await addLiveClient(bank);
  const client = new BerlinClient({ ...registered, ...connection });
  const payment = {
    debtorAccount: { iban: customer.iban },
    creditorAccount: { iban: shop.iban },
    creditorName: shop.name,
    instructedAmount: { currency: "EUR", amount: "10.00" },
  };
  const psuIpAddress = "192.0.2.1";
  const redirected = await client.pay(payment, {
    psuIpAddress,
    redirectUri: registered.redirectUris[0],
  });
  await approveAt(bank, `${redirected._links.scaRedirect?.href}`, customer);
  await expectBalance(shop, "110.00");

  const embedded = await client.pay(payment, { psuIpAddress, psuId: customer.id });
  const challenge = await client.sendPassword(embedded, PASSWORD);
  await expect(client.sendCode(challenge, "123456")).rejects.toThrow("401");
  await client.sendCode(challenge, `${codes.get(customer.id)}`);
  await expectBalance(shop, "120.00");
});

test("Mojaloop: an account is linked with a sent code, and pays through a switch", async () => {
  const keysOf = async (url: string) => (await send("GET", `${url}/mojaloop/jwks.json`)).body;
  const livebank = await keysOf(bank.tlsUrl);
  await hub.addClient({
    clientId: "livebank",
    strict: true,
    jwks: livebank,
    mojaloop: { role: "dfsp" },
    mojaloopCallbackUrl: `${bank.plainUrl}/mojaloop`,
  });
  await bank.addClient({ clientId: "hub", jwks: await keysOf(hub.url) });
  const { strictClient: member, tlsUrl: url, caCert } = hub;
  const { clientId, redirectUris } = member;
  const { jwks } = (await hub.admin("GET", `/admin/clients/${clientId}`)).body;
  await bank.addClient({ clientId, redirectUris, jwks });
  const pisp = new MojaloopClient({ ...member, url, caCert, callbackKeys: { livebank } });
  const receiver = await pisp.listen();
  onTestFinished(receiver.close);
  await hub.admin("PATCH", `/admin/clients/${clientId}`, { mojaloopCallbackUrl: receiver.url });

  const [customer, shop, key] = [
    await bank.addCustomer(),
    await hub.addCustomer(),
    new GenericKey(),
  ];
  const addresses = (await pisp.accounts("livebank", customer.id)).map(({ address }) => address);
  const pending = await pisp.beginLink({
    dfspId: "livebank",
    userId: customer.id,
    addresses,
    channel: "OTP",
  });
  const link = await pisp.completeLink(pending, `${codes.get(customer.id)}`, key);
  const payee = {
    partyIdInfo: { partyIdType: "ACCOUNT_ID", partyIdentifier: shop.id, fspId: "payglot" },
  };
  const amount = { amount: "10", currency: "GBP" };
  const terms = await pisp.requestTransfer({ link, payee, amount, amountType: "SEND" });
  expect((await pisp.approve(terms, key)).transactionState).toBe("COMPLETED");
  await expectBalance(customer, "90.00");
});
