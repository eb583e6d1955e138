import { hash, randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import { afterEach, describe, expect, test } from "vitest";
import { GenericKey } from "../../src/client/index.ts";
import {
  addPayee,
  addPisp,
  expectMoneyConserved,
  gbp,
  inMinutes,
  setScene,
  TRANSACTIONS,
  transactionRequest,
  useScheme,
} from "./fixtures/scheme.ts";

const tariff = fileURLToPath(new URL("fixtures/tariff.yaml", import.meta.url));
const banks = {
  itself: await useScheme({ tariff }),
  "an auth service": await useScheme({ tariff, mojaloopAuthService: "centralauth" }),
};
const bank = banks.itself;
const pisp = await addPisp(bank);
const { client } = pisp;
const COMPLETED = { transactionRequestState: "ACCEPTED", transactionState: "COMPLETED" };
const UNTOUCHED = ["100.00", "0.00"];

afterEach(() => Promise.all(Object.values(banks).map(expectMoneyConserved)));

describe.each(Object.entries(banks))(
  "a DFSP that has signatures verified by %s",
  async (name, bank) => {
    const pisp = await addPisp(bank);

    test("pays through a quote and a transfer at the hub", async () => {
      const { ask, key, balances } = await setScene(bank, pisp);
      const terms = await ask();
      expect(await pisp.client.approve(terms, key)).toMatchObject(COMPLETED);
      await expect.poll(balances).toEqual(["90.00", "10.00"]);

      const sent = bank.messages
        .internal()
        .filter(({ thread }) => thread === terms.transactionRequestId);
      const verification = [
        "POST /thirdpartyRequests/verifications",
        "PUT /thirdpartyRequests/verifications/:id",
      ];
      expect(sent.map(({ operation }) => operation)).toEqual([
        ...["POST /quotes", "PUT /quotes/:id", ...(name === "itself" ? [] : verification)],
        ...[
          "POST /transfers",
          "POST /transfers",
          "PUT /transfers/:id",
          "PATCH /transfers/:id",
          "PUT /transfers/:id",
        ],
      ]);
      const quote = sent[1].body;
      const keys = [...Object.keys(quote), "amount", "currency"].sort();
      expect(terms.challenge).toBe(hash("sha256", JSON.stringify(quote, keys)));
      expect(
        hash("sha256", Buffer.from(sent.at(-1).body.fulfilment, "base64url"), "base64url"),
      ).toBe(quote.condition);
    });

    test("refuses another key's signature, and one made for another authorization", async () => {
      const { ask, key, balances } = await setScene(bank, pisp);
      await expect(pisp.client.approve(await ask(), new GenericKey())).rejects.toMatchObject({
        code: "6201",
      });
      const { challenge } = await ask();
      await expect(pisp.client.approve({ ...(await ask()), challenge }, key)).rejects.toMatchObject(
        { code: "6201" },
      );
      expect(await balances()).toEqual(UNTOUCHED);
    });

    test("refuses a signature once the link has ended", async () => {
      const { ask, key, link } = await setScene(bank, pisp);
      const terms = await ask();
      await pisp.client.unlink(link);
      await expect(pisp.client.approve(terms, key)).rejects.toMatchObject({ code: "6103" });
    });
  },
);

test.each([
  ["SEND", { transferAmount: "10", payeeReceiveAmount: "9.25" }, ["90.00", "9.25"]],
  ["RECEIVE", { transferAmount: "10.75", payeeReceiveAmount: "10" }, ["89.25", "10.00"]],
])("%s shows both DFSPs' fees and moves what it shows", async (amountType, shown, after) => {
  const { ask, key, balances } = await setScene(
    bank,
    pisp,
    { currency: "EUR" },
    { currency: "EUR" },
  );
  const terms = await ask({ amountType, amount: { amount: "10.00", currency: "EUR" } });
  expect(
    [terms.transferAmount, terms.payeeReceiveAmount, terms.fees].map(({ amount }) => amount),
  ).toEqual([...Object.values(shown), "0.75"]);
  await client.approve(terms, key);
  await expect.poll(balances).toEqual(after);
});

test("the authorization request leaves out fields that the standard does not have", async () => {
  const { ask, payee } = await setScene(bank, pisp);
  const extensionList = { extension: [{ key: "till", value: "4" }] };
  const partyIdInfo = { ...payee.party.partyIdInfo, extensionList };
  const terms = await ask({ payee: { partyIdInfo: { ...partyIdInfo, remarks: "a" }, till: 4 } });
  expect(terms.payee).toEqual({ partyIdInfo });
});

test("pays a customer of the same DFSP", async () => {
  const payee = await addPayee(bank, {}, "payglot");
  expect(await (await setScene(bank, pisp)).pay({ payee: payee.party })).toMatchObject(COMPLETED);
  expect(await bank.account(payee)).toMatchObject({ balance: "10.00" });
});

test("a rejection ends the request with a PATCH, and a later acceptance does nothing", async () => {
  const { ask, key, balances } = await setScene(bank, pisp);
  const terms = await ask();
  expect(await client.reject(terms)).toMatchObject({
    transactionRequestState: "REJECTED",
    transactionState: "REJECTED",
  });
  const late = { responseType: "ACCEPTED", signedPayload: key.sign(terms.challenge) };
  expect(
    (
      await pisp.send(
        "PUT",
        `/thirdpartyRequests/authorizations/${terms.authorizationRequestId}`,
        late,
      )
    ).status,
  ).toBe(200);
  expect(await client.status("payglot", terms.transactionRequestId)).toMatchObject({
    transactionRequestState: "REJECTED",
  });
  expect(pisp.outcomes(terms.transactionRequestId)).toHaveLength(1);
  expect(await balances()).toEqual(UNTOUCHED);
});

test("ten copies of an acceptance, with the older field name, pay once", async () => {
  const { ask, key, balances } = await setScene(bank, pisp);
  const { challenge, authorizationRequestId, transactionRequestId } = await ask();
  const { genericSignedPayload: genericValue } = key.sign(challenge) as Record<string, string>;
  const body = {
    responseType: "ACCEPTED",
    signedPayload: { signedPayloadType: "GENERIC", genericValue },
  };
  await Promise.all(
    Array.from({ length: 10 }, () =>
      pisp.send("PUT", `/thirdpartyRequests/authorizations/${authorizationRequestId}`, body),
    ),
  );
  await expect.poll(balances).toEqual(["90.00", "10.00"]);
  await expect.poll(() => pisp.outcomes(transactionRequestId)).toMatchObject([{ body: COMPLETED }]);
});

test("requests that each fit the balance cannot overdraw it together", async () => {
  const { ask, key, balances } = await setScene(bank, pisp);
  const all = await Promise.all([1, 2, 3, 4, 5].map(() => ask({ amount: gbp("40") })));
  const results = await Promise.all(
    all.map((terms) =>
      client.approve(terms, key).then(
        () => "paid",
        ({ code }) => code,
      ),
    ),
  );
  expect(results.sort()).toEqual(["4001", "4001", "4001", "paid", "paid"]);
  await expect.poll(balances).toEqual(["20.00", "80.00"]);
});

test("the status, and the authorization, belong to the originator alone", async () => {
  const { ask, key, balances } = await setScene(bank, pisp);
  const other = await addPisp(bank);
  const terms = await ask();
  const id = terms.transactionRequestId;
  await other.send("PUT", `/thirdpartyRequests/authorizations/${terms.authorizationRequestId}`, {
    responseType: "REJECTED",
  });
  await expect(other.client.status("payglot", id)).rejects.toMatchObject({ code: "3206" });
  await expect(client.status("payglot", randomUUID())).rejects.toMatchObject({ code: "3206" });
  const first = pisp.callbacks.find(({ path }) => path === `${TRANSACTIONS}/${id}`)?.body;
  expect(first).toEqual({ transactionId: expect.any(String), transactionRequestState: "RECEIVED" });
  expect(await client.status("payglot", id)).toEqual({
    ...first,
    transactionRequestState: "PENDING",
  });
  await client.approve(terms, key);
  expect(await client.status("payglot", id)).toEqual({
    ...first,
    transactionRequestState: "ACCEPTED",
  });
  await expect.poll(balances).toEqual(["90.00", "10.00"]);
});

test("a resend gets the outcome again, and a changed request 3106", async () => {
  const { ask, key, link, payee, balances } = await setScene(bank, pisp);
  const body = transactionRequest(link.scopes[0]?.address, payee.party);
  const { transactionRequestId } = body;
  await client.approve(
    await ask({ transactionRequestId, expiration: new Date(body.expiration) }),
    key,
  );
  await pisp.send("POST", TRANSACTIONS, body);
  await pisp.send("POST", TRANSACTIONS, { ...body, amount: gbp("11") });
  await expect
    .poll(() => pisp.outcomes(transactionRequestId).map(({ body }) => body))
    .toMatchObject([COMPLETED, COMPLETED, { errorInformation: { errorCode: "3106" } }]);
  expect(await balances()).toEqual(["90.00", "10.00"]);
});

describe("section 5", async () => {
  const scene = await setScene(bank, pisp);
  const { partyIdInfo } = scene.payee.party;
  const strangers = await setScene(bank, await addPisp(bank));

  test.each([
    ["an unknown account", "6103", { address: randomUUID() }],
    ["an address that is no id", "6103", { address: "a b'c" }],
    ["another PISP's link", "6103", { link: strangers.link }],
    ["too little money", "4001", { amount: gbp("100.01") }],
    ["another currency", "4103", { amount: { amount: "1", currency: "USD" } }],
    ["a fraction of a penny", "3100", { amount: gbp("1.001") }],
    ["nothing", "3100", { amount: gbp("0") }],
    [
      "a payee without fspId",
      "3102",
      { payee: { partyIdInfo: { ...partyIdInfo, fspId: undefined } } },
    ],
    ["a past expiration", "3301", { expiration: inMinutes(-1) }],
    [
      "an unknown payee DFSP",
      "6003",
      { payee: { partyIdInfo: { ...partyIdInfo, fspId: "nowhere" } } },
    ],
    [
      "an unknown payee",
      "6003",
      { payee: { partyIdInfo: { ...partyIdInfo, partyIdentifier: "999999" } } },
    ],
  ])("%s gets %s", async (_name, code, change) => {
    await expect(scene.ask(change)).rejects.toMatchObject({ code });
    expect(await scene.balances()).toEqual(UNTOUCHED);
  });

  test("a frozen account gets 4400", async () => {
    const { payer, ask } = await setScene(bank, pisp);
    await bank.admin("PATCH", `/admin/accounts/accountid/${payer.id}`, { state: "frozen" });
    await expect(ask()).rejects.toMatchObject({ code: "4400" });
  });

  test("the account's own limit gets 4200", async () => {
    const { pay } = await setScene(bank, pisp, { limits: { maxAmount: "5" } });
    await expect(pay()).rejects.toMatchObject({ code: "4200" });
  });

  test("a transfer that the payee's DFSP refuses gives the money back and no reason", async () => {
    const { pay, balances } = await setScene(bank, pisp, {}, { limits: { maxBalance: "5" } });
    await expect(pay()).rejects.toThrow("6003: The downstream request failed");
    expect(await balances()).toEqual(UNTOUCHED);
  });

  test.each(["failed_quote", "failed_transfer", "rejected_payment"])(
    "the fault %s strikes once, within its scope",
    async (kind) => {
      const [spared, { ask, pay, payee, balances }] = [
        await setScene(bank, pisp),
        await setScene(bank, pisp),
      ];
      expect(
        (await bank.admin("POST", "/sandbox/faults", { kind, account: { accountid: payee.id } }))
          .status,
      ).toBe(201);
      expect(await spared.pay()).toMatchObject(COMPLETED);
      await expect(kind === "failed_quote" ? ask() : pay()).rejects.toMatchObject({ code: "6003" });
      expect(await balances()).toEqual(UNTOUCHED);
      expect(await pay()).toMatchObject(COMPLETED);
    },
  );

  test("an unanswered request expires once, and a late signature moves nothing", async () => {
    const { challenge, authorizationRequestId, transactionRequestId: id } = await scene.ask();
    await bank.advance("PT6M");
    // Or the inquiry below could take the expiry's callback for its own answer.
    await expect.poll(() => pisp.outcomes(id)).toHaveLength(1);
    const late = { responseType: "ACCEPTED", signedPayload: scene.key.sign(challenge) };
    await pisp.send("PUT", `/thirdpartyRequests/authorizations/${authorizationRequestId}`, late);
    expect(await client.status("payglot", id)).toMatchObject({
      transactionRequestState: "REJECTED",
    });
    expect(pisp.outcomes(id)).toMatchObject([
      { body: { errorInformation: { errorCode: "3301" } } },
    ]);
    expect(await scene.balances()).toEqual(UNTOUCHED);
  });
});
