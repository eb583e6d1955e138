import { randomInt, randomUUID } from "node:crypto";
import { composeIBAN } from "ibantools";
import { BerlinClient, GsmaClient, UaeClient, UkClient } from "../../src/client/index.ts";
import type { Bank } from "./bank.ts";
import { PASSWORD } from "./operator.ts";

// One payment in each standard that names its payee to the bank, for tests that hold them all to one
// rule. UAE Open Finance pays only dirhams to IBANs, so they all do.
export const CURRENCY = "AED";

export interface Wish {
  from: { id: string; iban: string };
  to: { iban: string };
  amount: string;
  name: string;
  reference: string;
}

export const newIban = () =>
  `${composeIBAN({ countryCode: "AE", bban: `033${randomInt(1e7, 1e8)}${randomInt(1e7, 1e8)}` })}`;

export async function addHolder(bank: Bank, options: object = {}) {
  const iban = newIban();
  const account = { currency: CURRENCY, identifiers: { iban }, ...options };
  return { ...(await bank.addCustomer(account)), iban };
}

async function agree(bank: Bank, url: string, { id: customer }: Wish["from"]) {
  const { body } = await bank.admin("POST", "/sandbox/authorize", {
    url,
    customer,
    decision: "approve",
  });
  return `${body.redirect}`;
}

const optionsOf = (bank: Bank, issuer = "") => ({
  ...bank.client,
  url: bank.url,
  issuer: bank.issuers[issuer],
});

/** Each has the customer agree where its standard asks them, and throws if the bank refuses. */
export const PAYERS: Record<string, (bank: Bank, wish: Wish) => Promise<unknown>> = {
  async gsma(bank, { from, to, amount, reference }) {
    const request = await new GsmaClient(optionsOf(bank)).createTransaction({
      type: "transfer",
      amount,
      currency: CURRENCY,
      debitParty: [{ key: "iban", value: from.iban }],
      creditParty: [{ key: "iban", value: to.iban }],
      descriptionText: reference,
    });
    return request.result();
  },

  async uk(bank, { from, to, amount, name, reference }) {
    const uk = new UkClient(optionsOf(bank, "uk"));
    const account = ({ iban }) => ({ SchemeName: "UK.OBIE.IBAN", Identification: iban });
    const Initiation = {
      InstructionIdentification: "1",
      EndToEndIdentification: "1",
      InstructedAmount: { Amount: amount, Currency: CURRENCY },
      DebtorAccount: account(from),
      CreditorAccount: { ...account(to), Name: name },
      RemittanceInformation: {
        Structured: [{ CreditorReferenceInformation: { Reference: reference } }],
      },
    };
    const consent = await uk.payments.createConsent("domestic-payment", { Initiation });
    const pending = await uk.beginAuthorization(consent);
    const tokens = await uk.completeAuthorization(pending, await agree(bank, pending.url, from));
    return uk.payments.submit(tokens, consent);
  },

  async uae(bank, { from, to, amount, name, reference }) {
    const uae = new UaeClient(optionsOf(bank, "uae"));
    const account = ({ iban }) => ({ SchemeName: "IBAN", Identification: iban });
    const Amount = { Amount: amount, Currency: CURRENCY };
    const agreed = {
      ConsentId: randomUUID(),
      PaymentPurposeCode: "GDS",
      CreditorReference: reference,
    };
    const creditor = { CreditorAccount: { ...account(to), Name: { en: name } } };
    const pending = await uae.beginAuthorization({
      ...agreed,
      ExpirationDateTime: new Date(+(await bank.now()) + 3_600_000).toISOString(),
      ControlParameters: {
        ConsentSchedule: { SinglePayment: { Type: "SingleInstantPayment", Amount } },
      },
      PersonalIdentifiableInformation: {
        Initiation: { DebtorAccount: account(from), Creditor: [creditor] },
      },
    });
    const tokens = await uae.completeAuthorization(pending, await agree(bank, pending.url, from));
    return uae.pay(tokens, {
      ...agreed,
      Instruction: { Amount },
      OpenFinanceBilling: { Type: "Collection" },
      PersonalIdentifiableInformation: { Initiation: creditor },
    });
  },

  async berlin(bank, { from, to, amount, name, reference }) {
    const berlin = new BerlinClient(optionsOf(bank, "berlin"));
    const initiated = await berlin.pay(
      {
        debtorAccount: { iban: from.iban },
        creditorAccount: { iban: to.iban },
        creditorName: name,
        instructedAmount: { currency: CURRENCY, amount },
        remittanceInformationStructured: { reference },
      },
      { psuIpAddress: "192.0.2.1", psuId: from.id, product: "cross-border-credit-transfers" },
    );
    await berlin.sendCode(await berlin.sendPassword(initiated, PASSWORD), "123456");
    return berlin.status(initiated);
  },
};
