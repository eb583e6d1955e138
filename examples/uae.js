// UAE v2.1: confirm a payee, get a customer's consent, pay, and read the webhook's event.
import { randomUUID } from "node:crypto";
import { UaeClient } from "payglot/client";
import { startSandbox } from "payglot/testing";

const bank = await startSandbox();
try {
  const open = (name, iban) =>
    bank.customers.create({
      name,
      accounts: [{ currency: "AED", balance: "1000", identifiers: { iban } }],
    });
  const [payerIban, gymIban] = ["AE070331234567890123456", "AE460090000000123456789"];
  const payer = await open("Example Payer", payerIban);
  await open("Example Gym", gymIban);
  const client = new UaeClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uae });

  const payee = await client.confirmPayee(gymIban, { BusinessName: "Example Gym" });
  console.log(payee.NameMatchIndicator);

  const ConsentId = randomUUID();
  const Amount = { Amount: "250.00", Currency: "AED" };
  const CreditorAccount = {
    SchemeName: "IBAN",
    Identification: gymIban,
    Name: { en: "Example Gym" },
  };
  const pending = await client.beginAuthorization({
    ConsentId,
    ExpirationDateTime: new Date(Date.now() + 3_600_000).toISOString(),
    ControlParameters: {
      ConsentSchedule: { SinglePayment: { Type: "SingleInstantPayment", Amount } },
    },
    PersonalIdentifiableInformation: {
      Initiation: { Creditor: [{ CreditorAccount, ConfirmationOfPayeeResponse: payee.jws }] },
    },
    PaymentPurposeCode: "GDS",
  });
  const tokens = await client.completeAuthorization(
    pending,
    await bank.approvals.authorize(pending.url, payer.id),
  );

  const { url } = bank.callbacks;
  await client.setWebhook(ConsentId, { Url: url, IsActive: true });
  await client.pay(tokens, {
    ConsentId,
    Instruction: { Amount },
    PaymentPurposeCode: "GDS",
    OpenFinanceBilling: { Type: "Collection" },
  });

  const { headers, text } = await bank.callbacks.next();
  const event = await client.openEvent({ url, authorization: headers.authorization, body: text });
  console.log(`Payment ${event.Data.PaymentId}: ${event.Data.Status}`);
  console.log(`The payer has ${(await bank.customers.balance({ iban: payerIban })).balance} AED`);
} finally {
  await bank.stop();
}
