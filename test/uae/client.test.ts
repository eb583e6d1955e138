import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { UaeClient, type UaeConsentRequest, UaeDraftClient } from "../../src/client/index.ts";
import { useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { startReceiver } from "../support/receiver.ts";
import { addHolder, aed, newIban } from "./fixtures/tpp.ts";
import { creditor, paymentFile, single } from "./fixtures/v2.ts";

const bank = await useBank();
const options = {
  ...bank.strictClient,
  url: bank.tlsUrl,
  caCert: bank.caCert,
  issuer: `${bank.issuers.uae}`,
};
const client = new UaeClient(options);
const [payer, gym] = [await addHolder(bank), await addHolder(bank, { name: "Desert Gym" })];
const ExpirationDateTime = new Date(Date.now() + 86_400_000).toISOString();

async function grant(terms: Partial<UaeConsentRequest>) {
  const ids = { ConsentId: randomUUID(), PaymentPurposeCode: "GDS" };
  const pending = await client.beginAuthorization({
    ...ids,
    ExpirationDateTime,
    ControlParameters: single(),
    PersonalIdentifiableInformation: { Initiation: { Creditor: [creditor(gym)] } },
    ...terms,
  });
  return {
    ids,
    tokens: await client.completeAuthorization(
      pending,
      `${await playCustomer(bank, pending.url, payer)}`,
    ),
  };
}

test("the v2.1 client pays, finds the payment, and verifies its event", async () => {
  const { url, next } = await startReceiver();
  const { ids, tokens } = await grant({ Permissions: ["ReadRefundAccount"] });
  await client.setWebhook(ids.ConsentId, { Url: url });
  const order = {
    ...ids,
    Instruction: { Amount: aed(50) },
    OpenFinanceBilling: { Type: "Collection" as const },
  };
  const key = randomUUID();
  const paid = await client.pay(
    tokens,
    { ...order, PersonalIdentifiableInformation: { Initiation: creditor(gym) } },
    key,
  );
  expect(await client.findPayment(key)).toEqual(paid);
  await expect(client.pay(tokens, order)).rejects.toMatchObject({
    status: 400,
    body: { Errors: [{ Code: "Consent.FailsControlParameters" }] },
  });
  expect((await client.getRefundAccount(ids.ConsentId)).Identification).toBe(payer.iban);

  const { headers, text: body } = await next();
  const delivery = { url, authorization: headers.authorization, body };
  expect((await client.openEvent(delivery)).Data).toEqual(paid);
  await expect(client.openEvent({ ...delivery, url: `${url}/other` })).rejects.toThrow(/aud/);
});

test("the v2.1 client revokes and lists consents", async () => {
  const { ConsentId } = (await grant({})).ids;
  await grant({ BaseConsentId: ConsentId });
  await client.revokeConsent(ConsentId);
  expect((await client.listConsents(ConsentId)).map(({ Data }) => Data.Status)).toEqual([
    "Revoked",
    "Authorized",
  ]);
});

test("the v2.1 client pays a file", async () => {
  const { xml, terms } = paymentFile(payer, [[gym, 5]]);
  const { ids, tokens } = await grant({
    ControlParameters: { ConsentSchedule: { FilePayment: terms } },
  });
  await client.uploadFile(ids.ConsentId, Buffer.from(xml));
  const key = randomUUID();
  const paid = await client.payFile(tokens, ids, key);
  expect(await client.findFilePayment(key)).toEqual(paid);
  expect(await client.getFileReport(paid.PaymentId)).toContain("<TxSts>ACCC<");
});

test("the v2.1 client confirms a payee", async () => {
  const name = { BusinessName: "Desert Gym" };
  expect((await client.discoverPayee(gym.iban)).ResourceServerUrl).toBe(bank.tlsUrl);
  expect((await client.confirmPayee(gym.iban, name))?.NameMatchIndicator).toBe(
    "ConfirmationOfPayee.Yes",
  );
  expect(await client.confirmPayee(newIban(), name)).toBeUndefined();
});

test("the draft's client pays, finds the payment and revokes", async () => {
  const draft = new UaeDraftClient(options);
  const [ConsentId, key, Type, Amount] = [
    randomUUID(),
    randomUUID(),
    "UAEOF.FixedOnDemandPayment",
    aed(5),
  ] as const;
  const MultiPayment = {
    Type,
    Amount,
    MaximumCumulativeNumberOfPayments: 2,
    MaximumCumulativeValueOfPayments: aed(10),
  };
  const pending = await draft.beginAuthorization({
    ConsentId,
    ExpirationDateTime,
    ControlParameters: { ConsentSchedule: { MultiPayment } },
    Initiation: { CreditorAccount: { IdentificationType: "UAEOF.IBAN", Identification: gym.iban } },
    UserReference: "Classes",
  });
  const tokens = await draft.completeAuthorization(
    pending,
    `${await playCustomer(bank, pending.url, payer)}`,
  );
  const paid = await draft.pay(tokens, { ConsentId, Type, Instruction: { Amount } }, key);
  expect(await draft.findPayment(key)).toEqual(paid);
  await draft.revokeConsent(ConsentId);
  expect((await draft.getConsent(ConsentId)).Data.ConsentStatus).toBe("Revoked");
});
