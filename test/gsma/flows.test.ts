import { hash, randomUUID } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { startReceiver } from "../support/receiver.ts";
import { at, caller, outcome, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { asUser, balances, channel, client, pair } = scene(bank);
const trusted = await channel();

const later = await channel({ flow: "asynchronous", pollLimit: 3 });

describe("creating", () => {
  test("synchronously answers 201 with the resource, and sends no callback", async () => {
    const [[payer, payee], receiver] = await Promise.all([pair(), startReceiver()]);
    const made = await trusted.create("/transactions", transfer(payer, payee, "5"), {
      "x-callback-url": receiver.url,
    });
    expect(await trusted.read(`/transactions/${made.transactionReference}`)).toEqual(made);
    expect(
      await bank.sql("SELECT FROM payglot.deliveries WHERE address = $1", [receiver.url]),
    ).toEqual([]);
  });

  test("is asynchronous by default, and polling ends at the resource", async () => {
    const [payer, payee] = await pair();
    const plain = caller(bank, bank.client);
    const answer = await plain.pay(transfer(payer, payee, "5"));
    expect(answer.body).toMatchObject({
      status: "pending",
      notificationMethod: "polling",
      pollLimit: 100,
    });
    const state = await plain.poll(answer);
    expect(state.status).toBe("completed");
    expect(await plain.read(`/requeststate/${state.serverCorrelationId}`)).toEqual(state);
    expect((await plain.read(`/transactions/${state.objectReference}`)).amount).toBe("5");
    expect(await balances(payer, payee)).toEqual(["95.00", "105.00"]);
  });

  test("polling shows why a request failed", async () => {
    const state = await later.poll(await later.pay(transfer(...(await pair()), "101")));
    expect(state).toMatchObject({
      status: "failed",
      errorReference: { errorCode: "InsufficientFunds" },
    });
  });

  test.each([
    ["5", { transactionStatus: "completed", amount: "5" }],
    ["101", { errorCategory: "BusinessRule", errorCode: "InsufficientFunds" }],
  ])(
    "puts the outcome of paying %s to the callback, with the correlation id",
    async (amount, expected) => {
      const [receiver, id] = [await startReceiver(), randomUUID()];
      const answer = await later.pay(transfer(...(await pair()), amount), {
        "x-callback-url": `${receiver.url}/in?a=1`,
        "x-correlationid": id,
      });
      expect(answer.body.notificationMethod).toBe("callback");
      const callback = await receiver.next();
      expect(callback).toMatchObject({ method: "PUT", path: "/in?a=1", body: expected });
      expect(callback.headers).toMatchObject({
        "x-correlationid": id,
        "x-content-hash": hash("sha256", callback.text, "hex"),
      });
    },
  );

  test("refuses a poll beyond the pollLimit, and any by another client", async () => {
    const path = `/requeststates/${(await later.pay(transfer(...(await pair())))).body.serverCorrelationId}`;
    expect(outcome(await trusted.get(path))).toBe("IdentifierError");
    const polls = await Promise.all([1, 2, 3, 4].map(() => later.get(path)));
    expect(polls.map(outcome).sort()).toEqual([200, 200, 200, "RateLimitError"]);
  });
});

describe("updating", () => {
  async function hold(flow: string) {
    const [[payer, payee], as] = await Promise.all([
      pair(),
      channel({ flow, confirmation: "explicit" }),
    ]);
    const { body } = await as.pay(transfer(payer, payee, "40"));
    expect(await bank.account(payer)).toMatchObject({ balance: "100.00", available: "60.00" });
    return {
      as,
      payer,
      payee,
      path: `/transactions/${body.transactionReference ?? body.objectReference}`,
    };
  }
  const confirm = replace("transactionStatus", "completed");

  test("synchronously answers 204, and refuses a second change", async () => {
    const { as, path, payer, payee } = await hold("synchronous");
    expect(await as.patch(path, confirm)).toMatchObject({ status: 204, text: "" });
    expect(outcome(await as.patch(path, replace("transactionStatus", "cancelled")))).toBe(
      "IncorrectState",
    );
    expect(await balances(payer, payee)).toEqual(["60.00", "140.00"]);
  });

  test("by polling", async () => {
    const { as, path, payer } = await hold("asynchronous");
    expect(
      (await as.poll(await as.patch(path, replace("transactionStatus", "cancelled")))).status,
    ).toBe("completed");
    expect((await bank.account(payer)).available).toBe("100.00");
    expect((await as.poll(await as.patch(path, confirm))).errorReference.errorCode).toBe(
      "IncorrectState",
    );
  });

  test("by callback", async () => {
    const [{ as, path }, receiver] = await Promise.all([hold("asynchronous"), startReceiver()]);
    await as.patch(path, confirm, { "x-callback-url": receiver.url });
    expect((await receiver.next()).body).toEqual({ result: "success" });
    await as.patch(path, confirm, { "x-callback-url": receiver.url });
    expect((await receiver.next()).body.errorCode).toBe("IncorrectState");
  });

  test("applies an RFC 6902 patch wholly or not at all", async () => {
    const { as, path } = await hold("synchronous");
    const check = (value: string) => ({ op: "test", path: "/amount", value });
    const refused = [
      [...confirm, check("41")],
      [...confirm, ...replace("amount", "1")],
      replace("transactionStatus", "paid"),
      replace("__proto__/x", "1"),
      [{ op: "replace", path: "/transactionStatus" }],
      [{ op: "merge", path: "/" }],
      [],
      { transactionStatus: "completed" },
    ];
    for (const patch of refused) expect((await as.patch(path, patch)).status).toBe(400);
    expect((await as.read(path)).transactionStatus).toBe("pending");
    const headers = { "content-type": "application/json-patch+json" };
    expect((await as.patch(path, [check("40"), ...confirm], headers)).status).toBe(204);
  });

  test("a payee who uses the payer's client cannot confirm the payer's hold", async () => {
    const [[payer, payee], wallet] = await Promise.all([
      pair(),
      client({ gsma: { confirmation: "explicit" } }),
    ]);
    const [asPayer, asPayee] = await Promise.all([asUser(wallet, payer), asUser(wallet, payee)]);
    const path = `/transactions/${(await asPayer.create("/transactions", transfer(payer, payee))).transactionReference}`;
    expect(outcome(await asPayee.patch(path, confirm))).toBe("RequestingPartyAuthorisationError");
    expect(outcome(await asPayer.patch(path, confirm))).toBe(204);
  });

  test("failing a request state withdraws what awaits approval", async () => {
    const [[payer, payee], stranger] = await Promise.all([pair(), client()]);
    const asked = await stranger.pay(transfer(payer, payee));
    const path = `/requeststates/${asked.body.serverCorrelationId}`;
    expect(outcome(await trusted.patch(path, replace("status", "failed")))).toBe("IdentifierError");
    expect(outcome(await stranger.patch(path, replace("status", "completed")))).toBe("FormatError");
    expect(outcome(await stranger.patch(path, replace("status", "failed")))).toBe(204);
    expect(outcome(await stranger.patch(path, replace("status", "failed")))).toBe("IncorrectState");
    expect((await stranger.poll(asked)).status).toBe("failed");
    expect(await bank.approvals(payer.id)).toEqual([]);
  });
});

describe("a correlation id", () => {
  test("is refused the second time, whatever the request, but belongs to one client", async () => {
    const [payer, payee] = await pair();
    const id = randomUUID();
    const headers = { "x-correlationid": id };
    await trusted.create("/transactions", transfer(payer, payee), headers);
    const repeats = [
      trusted.pay(transfer(payer, payee), { "x-correlationid": id.toUpperCase() }),
      trusted.pay(transfer(payer, payee, "2"), headers),
      trusted.pay(transfer(payer, { id: "nobody" }), headers),
      trusted.post("/transactions/type/deposit", transfer(payer, payee), headers),
      trusted.post(`${at(payer)}/debitmandates`, { startDate: "2020-01-01" }, headers),
    ];
    for (const answer of await Promise.all(repeats))
      expect(outcome(answer)).toBe("DuplicateRequest");
    expect(outcome(await later.pay(transfer(payer, payee), headers))).toBe(202);
    expect(await balances(payer)).toEqual(["98.00"]);
  });

  test("leads through /responses to the resource, for its client only", async () => {
    const [made, refused] = [randomUUID(), randomUUID()];
    const body = await trusted.create("/transactions", transfer(...(await pair())), {
      "x-correlationid": made,
    });
    await trusted.pay(transfer(...(await pair()), "101"), { "x-correlationid": refused });
    const response = await trusted.read(`/responses/${made}`);
    expect(await trusted.read(`/Responses/${made}`)).toEqual(response);
    expect(await trusted.read(response.link)).toEqual(body);
    const misses = [
      later.get(`/responses/${made}`),
      trusted.get(`/responses/${refused}`),
      trusted.get(`/responses/${randomUUID()}`),
    ];
    expect((await Promise.all(misses)).map(({ status }) => status)).toEqual([404, 404, 404]);
  });
});

describe("across two instances", () => {
  async function race(count: number, body: object, headers = {}) {
    const second = await startBank({ databaseUrl: bank.databaseUrl });
    onTestFinished(() => second.stop());
    const other = caller(second, trusted);
    const answers = await Promise.all(
      Array.from({ length: count }, (_, n) => (n % 2 ? trusted : other).pay(body, headers)),
    );
    return answers.map(outcome).sort();
  }

  test("200 concurrent debits of 1 against 50 give exactly 50 payments", async () => {
    const [payer, payee] = await pair({ balance: "50" });
    expect(await race(200, transfer(payer, payee))).toEqual([
      ...Array(50).fill(201),
      ...Array(150).fill("InsufficientFunds"),
    ]);
    expect(await balances(payer, payee)).toEqual(["0.00", "150.00"]);
  });

  test("50 concurrent requests with one correlation id give one", async () => {
    const [payer, payee] = await pair();
    expect(await race(50, transfer(payer, payee), { "x-correlationid": randomUUID() })).toEqual([
      201,
      ...Array(49).fill("DuplicateRequest"),
    ]);
    expect(await balances(payer)).toEqual(["99.00"]);
  });

  test("a code is redeemed once", async () => {
    const [payer, payee] = await pair();
    const { authorisationCode: oneTimeCode } = await trusted.create(
      `${at(payer)}/authorisationcodes`,
      {},
    );
    expect(await race(40, transfer(payer, payee, "1", { oneTimeCode }))).toEqual([
      201,
      ...Array(39).fill("IncorrectState"),
    ]);
    expect(await balances(payer)).toEqual(["99.00"]);
  });

  test("a quotation is used once", async () => {
    const [payer, payee] = await pair();
    const asked = {
      debitParty: party(payer),
      creditParty: party(payee),
      requestAmount: "1",
      requestCurrency: "GBP",
    };
    const { quotationReference } = await trusted.create("/quotations", asked);
    const more = {
      type: "inttransfer",
      internationalTransferInformation: { originCountry: "GB", quotationReference },
    };
    expect(await race(40, transfer(payer, payee, "1", more))).toEqual([
      201,
      ...Array(39).fill("IncorrectState"),
    ]);
    expect(await balances(payer)).toEqual(["99.00"]);
  });
});
