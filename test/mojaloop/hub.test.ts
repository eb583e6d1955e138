import { hash, randomBytes, randomInt, randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import {
  addParticipant,
  addPayee,
  addPisp,
  gbp,
  inMinutes,
  setScene,
  useScheme,
} from "./fixtures/scheme.ts";

const bank = await useScheme();
const pisp = await addPisp(bank);
const dfsp = await addParticipant(bank, "dfsp");
const soon = async () => inMinutes(5, await bank.now());
const codeOf = ({ body }: { body: { errorInformation: { errorCode: string } } }) =>
  body.errorInformation.errorCode;

test("routes a lookup to the DFSP that listed the party, and lets no other take it", async () => {
  const path = `/MSISDN/${randomInt(10 ** 9, 10 ** 10)}`;
  await dfsp.send("POST", `/participants${path}`, { fspId: dfsp.id });
  expect((await dfsp.next(`PUT /participants${path}`)).body).toEqual({ fspId: dfsp.id });
  const rival = await addParticipant(bank, "dfsp");
  await rival.send("POST", `/participants${path}`, { fspId: rival.id });
  expect(codeOf(await rival.next(`PUT /participants${path}/error`))).toBe("3003");

  const found = pisp.client.findParty("MSISDN", path.slice(8));
  const { headers } = await dfsp.next(`GET /parties${path}`);
  expect(headers).toMatchObject({ "fspiop-source": pisp.clientId, "fspiop-destination": dfsp.id });
  const party = {
    partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: path.slice(8), fspId: dfsp.id },
  };
  await dfsp.send("PUT", `/parties${path}`, { party }, { "fspiop-destination": pisp.clientId });
  expect(await found).toEqual(party);
});

describe("paying a user's own DFSP", () => {
  const payee = {
    partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: dfsp.id },
  };

  async function quoted(change: object = {}, given?: Awaited<ReturnType<typeof setScene>>) {
    const scene = given ?? (await setScene(bank, pisp));
    const fulfilment = randomBytes(32).toString("base64url");
    const condition = hash("sha256", Buffer.from(fulfilment, "base64url"), "base64url");
    const expiration = await soon();
    const quote = {
      transferAmount: gbp("10"),
      expiration: expiration.toISOString(),
      ilpPacket: "AQID",
      condition,
      ...change,
    };
    const asked = scene.ask({ payee, expiration });
    asked.catch(() => {});
    const { quoteId } = (await dfsp.next("POST /quotes")).body;
    await dfsp.send("PUT", `/quotes/${quoteId}`, quote);
    return { ...scene, asked, quote, fulfilment };
  }

  async function prepared() {
    const scene = await quoted();
    const terms = await scene.asked;
    const outcome = pisp.client.approve(terms, scene.key).then(
      ({ transactionState }) => transactionState,
      ({ code }) => code,
    );
    const { transferId } = (await dfsp.next("POST /transfers")).body;
    const path = `/transfers/${transferId}`;
    const fulfil = (fulfilment = scene.fulfilment, from = dfsp) =>
      from.send("PUT", path, { transferState: "RESERVED", fulfilment });
    return {
      ...scene,
      terms,
      outcome,
      path,
      fulfil,
      payerAccount: () => bank.account(scene.payer),
    };
  }

  test("holds the money until the fulfilment, and takes neither a repeat nor a late error as news", async () => {
    const { terms, outcome, path, fulfil, payerAccount } = await prepared();
    await fulfil(undefined, await addParticipant(bank, "dfsp"));
    expect(await payerAccount()).toMatchObject({ balance: "100.00", available: "90.00" });
    await Promise.all([fulfil(), fulfil()]);
    await dfsp.send("PUT", `${path}/error`, {
      errorInformation: { errorCode: "5000", errorDescription: "Too late" },
    });
    expect(await outcome).toBe("COMPLETED");
    expect((await dfsp.next(`PATCH ${path}`)).body.transferState).toBe("COMMITTED");
    await pisp.client.status("payglot", terms.transactionRequestId);
    expect(pisp.outcomes(terms.transactionRequestId)).toHaveLength(1);
    expect(await payerAccount()).toMatchObject({ balance: "90.00", available: "90.00" });
  });

  test("the operator cannot report a held transfer's outcome in the hub's place", async () => {
    const { outcome, fulfil } = await prepared();
    const [{ id }] = await bank.sql("SELECT id FROM payglot.payments WHERE status = 'sent'");
    expect((await bank.admin("GET", "/admin/rails/payments")).body).toEqual([]);
    expect(
      (await bank.admin("POST", `/admin/rails/payments/${id}`, { outcome: "rejected" })).status,
    ).toBe(409);
    expect((await bank.admin("GET", `/admin/rails/payments/${id}/pacs.008`)).status).toBe(409);
    const report = `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pacs.002.001.10"><FIToFIPmtStsRpt>
      <TxInfAndSts><OrgnlTxId>${id.replaceAll("-", "")}</OrgnlTxId><TxSts>RJCT</TxSts></TxInfAndSts>
      </FIToFIPmtStsRpt></Document>`;
    const { body } = await bank.admin("POST", "/admin/rails/pacs.002", report);
    expect(body.results).toMatchObject([{ result: "conflict" }]);
    await fulfil();
    expect(await outcome).toBe("COMPLETED");
  });

  test("a wrong fulfilment aborts the transfer for both", async () => {
    const { outcome, path, fulfil, payerAccount } = await prepared();
    await fulfil(randomBytes(32).toString("base64url"));
    expect([await outcome, codeOf(await dfsp.next(`PUT ${path}/error`))]).toEqual(["6003", "3100"]);
    expect(await payerAccount()).toMatchObject({ available: "100.00" });
  });

  test("a payee that stays silent loses the transfer, and its late fulfilment is told so", async () => {
    const { outcome, path, fulfil, payerAccount } = await prepared();
    await bank.advance("PT2M");
    expect(await outcome).toBe("6003");
    await fulfil();
    expect((await dfsp.next(`PATCH ${path}`)).body.transferState).toBe("ABORTED");
    expect(await payerAccount()).toMatchObject({ balance: "100.00", available: "100.00" });
  });

  test.each([
    { transferAmount: gbp("10.01") },
    { transferAmount: { amount: "10", currency: "EUR" } },
    { expiration: "2020-01-01T00:00:00.000Z" },
  ])("a quote with %j never reaches the customer", async (change) => {
    await expect((await quoted(change)).asked).rejects.toMatchObject({ code: "6003" });
  });

  test("a repeated quote does not make a signature good twice", async () => {
    const first = await prepared();
    await first.fulfil();
    await first.outcome;
    const terms = await (await quoted(first.quote, first)).asked;
    expect(terms.challenge).toBe(first.terms.challenge);
    await expect(pisp.client.approve(terms, first.key)).rejects.toMatchObject({ code: "6201" });
  });
});

describe("being paid by a user's own DFSP", () => {
  const toDemobank = { "fspiop-destination": "demobank" };

  async function quote() {
    const payee = await addPayee(bank);
    const quoteId = randomUUID();
    const request = {
      quoteId,
      transactionId: randomUUID(),
      payee: payee.party,
      payer: { partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: dfsp.id } },
      amountType: "RECEIVE",
      amount: gbp("500"),
      transactionType: { scenario: "TRANSFER", initiator: "PAYER", initiatorType: "CONSUMER" },
    };
    await dfsp.send("POST", "/quotes", request, toDemobank);
    const {
      transferAmount: amount,
      ilpPacket,
      condition,
    } = (await dfsp.next(`PUT /quotes/${quoteId}`)).body;
    const expiration = (await soon()).toISOString();
    const transfer = async (change: object = {}, transferId = randomUUID()) => {
      const body = {
        transferId,
        payerFsp: dfsp.id,
        payeeFsp: "demobank",
        amount,
        ilpPacket,
        condition,
        expiration,
        ...change,
      };
      expect((await dfsp.send("POST", "/transfers", body, toDemobank)).status).toBe(202);
      return `PUT /transfers/${transferId}`;
    };
    return { payee, transfer };
  }

  test("credits the payee from the clearing account, once for each quote", async () => {
    const { payee, transfer } = await quote();
    const id = randomUUID();
    for (const _ of ["first", "resent"])
      expect((await dfsp.next(await transfer({}, id))).body.transferState).toBe("COMMITTED");
    expect(codeOf(await dfsp.next(`${await transfer({ amount: gbp("1") }, id)}/error`))).toBe(
      "3106",
    );
    expect(codeOf(await dfsp.next(`${await transfer()}/error`))).toBe("5105");
    await expect.poll(() => bank.account(payee)).toMatchObject({ balance: "500.00" });
  });

  test.each([
    ["3100", { amount: gbp("1") }],
    ["3205", { ilpPacket: "AQID" }],
    ["3202", { payerFsp: "payglot" }],
    ["3303", { expiration: "2020-01-01T00:00:00.000Z" }],
  ])("answers %s to a transfer with %j", async (code, change) => {
    const { payee, transfer } = await quote();
    expect(codeOf(await dfsp.next(`${await transfer(change)}/error`))).toBe(code);
    expect(await bank.account(payee)).toMatchObject({ balance: "0.00" });
  });

  test("a transfer that the hub has called unknown can no longer commit", async () => {
    const { transfer } = await quote();
    const id = randomUUID();
    await dfsp.send("GET", `/transfers/${id}`);
    expect(codeOf(await dfsp.next(`PUT /transfers/${id}/error`))).toBe("3208");
    expect(codeOf(await dfsp.next(`${await transfer({}, id)}/error`))).toBe("3303");
  });
});
