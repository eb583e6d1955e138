import { hash, randomBytes, randomUUID } from "node:crypto";
import { expect } from "vitest";
import { BerlinClient, GsmaClient, UaeClient, UkClient } from "../../src/client/index.ts";
import { addParticipant, addPisp, gbp, inMinutes, setScene } from "../mojaloop/fixtures/scheme.ts";
import type { Bank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { PASSWORD } from "../support/operator.ts";
import { addHolder, CURRENCY, newIban } from "../support/payers.ts";
import { type Received, startReceiver } from "../support/receiver.ts";
import { creditor, paymentFile } from "../uae/fixtures/v2.ts";

export type Outcome = "debtor_settled" | "creditor_credited" | "not_posted" | "rejected";

/** A payment of 10 to another bank, from an account of 100, that waits for the rails. */
export interface Flight {
  payer: { id: string };
  /** The status that its client reads, followed by the reason if there is one. */
  status(): Promise<string>;
  /** The same, from each callback about it so far. */
  heard(): Promise<string[]>;
  report(outcome: Outcome): Promise<unknown>;
}

export const words = (...parts: unknown[]) => parts.filter(Boolean).join(" ");
const Amount = { Amount: "10.00", Currency: CURRENCY };
const optionsOf = (bank: Bank, issuer = "") => ({
  ...bank.client,
  url: bank.url,
  issuer: bank.issuers[issuer],
});

/** Gives the rails' word on the oldest of the customer's payments that wait for it. */
export async function report(bank: Bank, { id }: { id: string }, outcome: Outcome) {
  const [payment] = await bank.sql(
    `SELECT payments.id FROM payments JOIN accounts ON accounts.id = debtor_id
     WHERE customer_id = $1 AND status = 'sent' ORDER BY position, payments.id`,
    [id],
  );
  const answer = await bank.admin("POST", `/admin/rails/payments/${payment.id}`, { outcome });
  expect(answer.status, answer.text).toBe(200);
}

/** A receiver whose `all` waits for the jobs that are due, and for what they have queued. */
export async function listen(bank: Bank) {
  const { url, received } = await startReceiver();
  const queued = "SELECT FROM deliveries WHERE origin = $1 AND status = 'pending'";
  return {
    url,
    async all(): Promise<Received[]> {
      await bank.advance("PT1S");
      await expect.poll(() => bank.sql(queued, [url])).toEqual([]);
      return received;
    },
  };
}

async function begin(bank: Bank) {
  const [payer, receiver] = [await addHolder(bank), await listen(bank)];
  return { payer, receiver, report: (outcome: Outcome) => report(bank, payer, outcome) };
}

async function grantUae(bank: Bank, payer: { id: string }, Url: string, terms: object) {
  const uae = new UaeClient(optionsOf(bank, "uae"));
  const ConsentId = randomUUID();
  const ExpirationDateTime = inMinutes(360 * 24 * 60, await bank.now()).toISOString();
  const pending = await uae.beginAuthorization(
    { ConsentId, ExpirationDateTime, PaymentPurposeCode: "GDS", ...terms } as never,
    { Url, IsActive: true },
  );
  const back = await playCustomer(bank, pending.url, payer);
  const open = ({ headers, text }: Received) =>
    uae.openEvent({ url: Url, authorization: headers.authorization, body: text });
  return { uae, ConsentId, open, tokens: await uae.completeAuthorization(pending, back.href) };
}

/** A UAE file of two transfers, both on the rails. */
export async function uaeFile(bank: Bank) {
  const { payer, receiver, report } = await begin(bank);
  const { xml, terms } = paymentFile(payer, [
    [{ iban: newIban() }, 5],
    [{ iban: newIban() }, 5],
  ]);
  const { uae, ConsentId, tokens, open } = await grantUae(bank, payer, receiver.url, {
    ControlParameters: { ConsentSchedule: { FilePayment: terms } },
    PersonalIdentifiableInformation: { Initiation: {} },
  });
  await uae.uploadFile(ConsentId, xml);
  const { PaymentId } = await uae.payFile(tokens, { ConsentId, PaymentPurposeCode: "GDS" });
  return {
    report,
    revoke: () => uae.revokeConsent(ConsentId),
    pain002: () => uae.getFileReport(PaymentId),
    events: async () => Promise.all((await receiver.all()).map(open)),
  };
}

/** Authorises what `initiate` makes, in the embedded approach. */
export async function berlinFlight(
  bank: Bank,
  initiate: (client: BerlinClient, debtorAccount: { iban: string }, order) => Promise<unknown>,
) {
  const [{ payer, receiver, report }, berlin] = [
    await begin(bank),
    new BerlinClient(optionsOf(bank, "berlin")),
  ];
  const made = (await initiate(
    berlin,
    { iban: payer.iban },
    {
      psuIpAddress: "192.0.2.1",
      psuId: payer.id,
      product: "cross-border-credit-transfers",
      notificationUri: receiver.url,
      notifyOf: ["LAST"],
    },
  )) as Awaited<ReturnType<BerlinClient["pay"]>>;
  await berlin.sendCode(await berlin.sendPassword(made, PASSWORD), "123456");
  return {
    payer,
    report,
    pain002: () => berlin.statusReport(made),
    async status() {
      const { transactionStatus, tppMessages } = await berlin.status(made);
      return words(transactionStatus, tppMessages?.[0].text?.match(/\((\w{4})\)$/)?.[1]);
    },
    heard: async () =>
      (await receiver.all()).map(({ body }) => words(body.transactionStatus, body.reasonCode)),
  };
}

export const berlinTransfer = () => ({
  creditorAccount: { iban: newIban() },
  creditorName: "Payee",
  instructedAmount: { currency: CURRENCY, amount: "10.00" },
});

export const gsmaTransfer = ({ iban }: { iban: string }) => ({
  type: "transfer" as const,
  amount: "10",
  currency: CURRENCY,
  debitParty: [{ key: "iban", value: iban }],
  creditParty: [{ key: "iban", value: newIban() }],
});

export const FLIGHTS: Record<string, (bank: Bank) => Promise<Flight>> = {
  async gsma(bank) {
    const [{ payer, receiver, report }, gsma] = [
      await begin(bank),
      new GsmaClient(optionsOf(bank)),
    ];
    const { state } = await gsma.createTransaction(gsmaTransfer(payer), {
      callbackUrl: receiver.url,
    });
    return {
      payer,
      report,
      async status() {
        const { status, errorReference } = await gsma.requestState(state.serverCorrelationId);
        return words(status, (errorReference as { errorCode?: string })?.errorCode);
      },
      heard: async () =>
        (await receiver.all()).map(({ body }) => words(body.transactionStatus, body.errorCode)),
    };
  },

  async uk(bank) {
    const [{ payer, receiver, report }, uk] = [
      await begin(bank),
      new UkClient(optionsOf(bank, "uk")),
    ];
    const account = (Identification: string) => ({ SchemeName: "UK.OBIE.IBAN", Identification });
    const consent = await uk.payments.createConsent("domestic-payment", {
      Initiation: {
        InstructionIdentification: "1",
        EndToEndIdentification: "1",
        InstructedAmount: Amount,
        DebtorAccount: account(payer.iban),
        CreditorAccount: { ...account(newIban()), Name: "Payee" },
      },
    });
    const pending = await uk.beginAuthorization(consent);
    const back = await playCustomer(bank, pending.url, payer);
    const order = await uk.payments.submit(
      await uk.completeAuthorization(pending, back.href),
      consent,
    );
    // An event does not say what changed, so those of the order's making are let pass first.
    await bank.advance("PT1S");
    await uk.events.subscribe({ CallbackUrl: receiver.url });
    const readOnEvent: string[] = [];
    const status = async () => {
      const { Status, StatusReason } = await uk.payments.getOrder(order);
      return words(Status, StatusReason?.[0].StatusReasonCode);
    };
    return {
      payer,
      report,
      status,
      async heard() {
        const events = await Promise.all(
          (await receiver.all()).map(({ text }) => uk.events.verify(text)),
        );
        const count = events.filter(({ sub }) => sub.endsWith(order.id)).length;
        while (readOnEvent.length < count) readOnEvent.push(await status());
        return [...readOnEvent];
      },
    };
  },

  async uae(bank) {
    const { payer, receiver, report } = await begin(bank);
    const payee = creditor({ iban: newIban() });
    const { uae, ConsentId, tokens, open } = await grantUae(bank, payer, receiver.url, {
      ControlParameters: {
        ConsentSchedule: { SinglePayment: { Type: "SingleInstantPayment", Amount } },
      },
      PersonalIdentifiableInformation: { Initiation: { Creditor: [payee] } },
    });
    const { PaymentId } = await uae.pay(tokens, {
      ConsentId,
      PaymentPurposeCode: "GDS",
      Instruction: { Amount },
      OpenFinanceBilling: { Type: "Collection" },
      PersonalIdentifiableInformation: { Initiation: payee },
    });
    const said = (data) => words(data.Status, data.RejectReasonCode?.[0].Code);
    return {
      payer,
      report,
      status: async () => said(await uae.getPayment(PaymentId)),
      heard: async () =>
        (await Promise.all((await receiver.all()).map(open)))
          .filter(({ Meta }) => Meta.EventResource === "payments")
          .map(({ Data }) => said(Data)),
    };
  },

  berlin: (bank) =>
    berlinFlight(bank, (berlin, debtorAccount, order) =>
      berlin.pay({ debtorAccount, ...berlinTransfer() }, order),
    ),

  /** Its rails are the hub and the payee's DFSP, which either credits the payee or refuses. */
  async mojaloop(bank) {
    const [pisp, dfsp] = [await addPisp(bank), await addParticipant(bank, "dfsp")];
    const { payer, key, ask } = await setScene(bank, pisp);
    const [secret, expiration] = [randomBytes(32), inMinutes(5, await bank.now())];
    const partyIdInfo = { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: dfsp.id };
    const asked = ask({ payee: { partyIdInfo }, expiration });
    await dfsp.send("PUT", `/quotes/${(await dfsp.next("POST /quotes")).body.quoteId}`, {
      transferAmount: gbp("10"),
      expiration: expiration.toISOString(),
      ilpPacket: "AQID",
      condition: hash("sha256", secret, "base64url"),
    });
    const terms = await asked;
    const { transactionRequestId: id } = terms;
    const ended = pisp.client.approve(terms, key).catch(() => {});
    const path = `/transfers/${(await dfsp.next("POST /transfers")).body.transferId}`;
    const errorInformation = { errorCode: "5000", errorDescription: "Refused" };
    const fulfilled = { transferState: "RESERVED", fulfilment: secret.toString("base64url") };
    const heard = async () =>
      pisp.outcomes(id).map(({ body }) => {
        const { transactionState, errorInformation: error } = body as Record<string, never>;
        return words(transactionState, (error as { errorCode?: string })?.errorCode);
      });
    return {
      payer,
      heard,
      async report(outcome) {
        if (outcome === "rejected") await dfsp.send("PUT", `${path}/error`, { errorInformation });
        else await dfsp.send("PUT", path, fulfilled);
        await ended;
      },
      // Only the final callback has a `transactionState`.
      status: async () =>
        words(
          (await pisp.client.status("payglot", id)).transactionRequestState,
          ...(await heard()),
        ),
    };
  },
};

/** What each standard says of each outcome. Mojaloop has no settlement short of the payee's credit. */
export const ENDS: [standard: string, outcome: Outcome, said: string][] = [
  ["gsma", "debtor_settled", "completed"],
  ["gsma", "creditor_credited", "completed"],
  ["gsma", "not_posted", "completed"],
  ["gsma", "rejected", "failed GenericError"],
  ["uk", "debtor_settled", "ACSC"],
  ["uk", "creditor_credited", "ACCC"],
  ["uk", "not_posted", "ACWP"],
  ["uk", "rejected", "RJCT MS03"],
  ["uae", "debtor_settled", "AcceptedSettlementCompleted"],
  ["uae", "creditor_credited", "AcceptedCreditSettlementCompleted"],
  ["uae", "not_posted", "AcceptedWithoutPosting"],
  ["uae", "rejected", "Rejected LFI.MS03"],
  ["berlin", "debtor_settled", "ACSC"],
  ["berlin", "creditor_credited", "ACCC"],
  ["berlin", "not_posted", "ACWP"],
  ["berlin", "rejected", "RJCT MS03"],
  ["mojaloop", "creditor_credited", "COMPLETED"],
  ["mojaloop", "rejected", "6003"],
];
