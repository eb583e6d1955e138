import { randomInt, randomUUID } from "node:crypto";
import { composeIBAN } from "ibantools";
import { expect } from "vitest";
import { addParticipant, addPayee, gbp, inMinutes } from "../mojaloop/fixtures/scheme.ts";
import type { Bank } from "../support/bank.ts";
import { type Answer, send } from "../support/http.ts";
import { pay } from "../support/pay.ts";
import { addCardholder, addSandboxClient } from "../support/uk.ts";
import { v2Scene } from "../uae/fixtures/v2.ts";
import { instructing, payer, recurring, VRP } from "../uk/payer.ts";
import { CALLERS } from "./callers.ts";

/** The id of what a submission made, or its refusal as status and error code. */
export type Outcome = { id: string } | { refusal: string };

/** A new client of one standard, which asks for money to move. */
export interface Submitter {
  /** Under a key, which is a UUID. The amount, 1 or 2, stands for the content. */
  submit(key: string, amount: 1 | 2): Promise<Outcome>;
  /** How many payments the bank has recorded for these submissions. */
  count(): Promise<number>;
}

const addClient = async (bank: Bank, settings: object = {}) => ({
  ...(await addSandboxClient(bank, { strict: false, ...settings })),
  cert: undefined,
  key: undefined,
});

const counter = (bank: Bank, table: string, clientId: string) => async () =>
  (await bank.sql(`SELECT FROM ${table} WHERE client_id = $1`, [clientId])).length;

function outcomeOf(standard: keyof typeof CALLERS, { status, body }: Answer, id: string): Outcome {
  if (status >= 300) return { refusal: `${status} ${CALLERS[standard].codeOf(body)}` };
  expect(id).toBeTypeOf("string");
  return { id };
}

export const SUBMITTERS: Record<string, (bank: Bank) => Promise<Submitter>> = {
  async gsma(bank) {
    const [from, to] = await Promise.all([bank.addCustomer(), bank.addCustomer()]);
    const client = await addClient(bank, { customerId: from.id, gsma: { flow: "synchronous" } });
    return {
      async submit(key, amount) {
        const transfer = { from, to, amount: `${amount}`, headers: { "x-correlationid": key } };
        const answer = await pay({ ...bank, client }, transfer);
        return outcomeOf("gsma", answer, answer.body.transactionReference);
      },
      count: counter(bank, "payments", client.clientId),
    };
  },

  async uk(bank) {
    const client = await addClient(bank);
    const party = await payer(bank, "v3.1", client);
    const consent = await party.grant(VRP, recurring(), await addCardholder(bank));
    return {
      async submit(key, amount) {
        const answer = await consent.submit(instructing(`${amount}.00`), { key });
        return outcomeOf("uk", answer, answer.body.Data?.DomesticVRPId);
      },
      count: counter(bank, "payments", client.clientId),
    };
  },

  async uae(bank) {
    const client = await addClient(bank);
    const consent = await (await v2Scene(bank, client)).consent();
    return {
      async submit(key, amount) {
        const answer = await consent.pay(amount, undefined, key);
        return outcomeOf("uae", { ...answer, body: answer.message }, answer.data?.PaymentId);
      },
      count: counter(bank, "payments", client.clientId),
    };
  },

  /** A payment is staged as a consent, and waits for its customer. */
  async berlin(bank) {
    const client = await addClient(bank);
    const [debtorAccount, creditorAccount] = [1, 2].map(() => ({
      iban: composeIBAN({ countryCode: "DE", bban: `00000000${randomInt(1e9, 1e10)}` }),
    }));
    await bank.addCustomer({ currency: "EUR", identifiers: debtorAccount });
    return {
      async submit(key, amount) {
        const instructedAmount = { currency: "EUR", amount: `${amount}.00` };
        const answer = await send("POST", `${bank.url}/v1/payments/sepa-credit-transfers`, {
          body: { debtorAccount, creditorAccount, creditorName: "Shop", instructedAmount },
          headers: {
            "x-api-key": client.apiKey,
            "x-request-id": key,
            "psu-ip-address": "192.0.2.1",
            "tpp-redirect-uri": client.redirectUris[0],
          },
        });
        return outcomeOf("berlin", answer, answer.body.paymentId);
      },
      count: counter(bank, "consents", client.clientId),
    };
  },

  /** The key is a quote, and the content is the id of the transfer that uses it. */
  async mojaloop(bank) {
    const [dfsp, payee] = await Promise.all([addParticipant(bank, "dfsp"), addPayee(bank)]);
    const post = (path: string, body: object) =>
      dfsp.send("POST", path, body, { "fspiop-destination": "demobank" });

    async function quote() {
      const quoteId = randomUUID();
      await post("/quotes", {
        quoteId,
        transactionId: randomUUID(),
        payee: payee.party,
        payer: {
          partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: dfsp.id },
        },
        amountType: "RECEIVE",
        amount: gbp("1"),
        transactionType: { scenario: "TRANSFER", initiator: "PAYER", initiatorType: "CONSUMER" },
      });
      const { transferAmount, ilpPacket, condition } = (await dfsp.next(`PUT /quotes/${quoteId}`))
        .body;
      const expiration = inMinutes(5, await bank.now()).toISOString();
      const terms = { amount: transferAmount, ilpPacket, condition, expiration };
      return { terms, ids: { 1: randomUUID(), 2: randomUUID() } };
    }
    const quotes = new Map<string, ReturnType<typeof quote>>();

    return {
      async submit(key, amount) {
        if (!quotes.has(key)) quotes.set(key, quote());
        const { terms, ids } = await (quotes.get(key) as ReturnType<typeof quote>);
        const id = ids[amount];
        const seen = dfsp.arrived.length;
        await post("/transfers", {
          transferId: id,
          payerFsp: dfsp.id,
          payeeFsp: "demobank",
          ...terms,
        });
        const answer = () => dfsp.arrived.slice(seen).find(({ line }) => line.includes(id));
        await expect.poll(answer).toBeDefined();
        const code = CALLERS.mojaloop.codeOf(answer()?.body);
        return code ? { refusal: code } : { id };
      },
      count: async () =>
        (
          await bank.sql(
            `SELECT FROM payments JOIN accounts ON accounts.id = creditor_id WHERE customer_id = $1`,
            [payee.id],
          )
        ).length,
    };
  },
};
