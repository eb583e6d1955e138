import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { startReceiver } from "../support/receiver.ts";
import { at, outcome, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { balances, channel, client, pair } = scene(bank);
const trusted = await channel();

test("an account is named by one identifier or several, which must agree", async () => {
  const [holder, other] = await pair({ name: "Ada", identifiers: { msisdn: "+254700000001" } });
  for (const path of [
    "msisdn/+254700000001",
    "msisdn/%2B254700000001",
    `msisdn@254700000001$accountid@${holder.id}`,
  ]) {
    expect(await trusted.read(`/accounts/${path}/accountname`)).toEqual({
      name: { fullName: "Ada" },
    });
  }
  expect(
    outcome(await trusted.get(`/accounts/msisdn@254700000001$accountid@${other.id}/status`)),
  ).toBe("IdentifierError");
  expect(outcome(await trusted.get("/accounts/shoesize/9/status"))).toBe("FormatError");
});

test("the balance tells held money apart", async () => {
  const [payer, payee] = await pair();
  await (await channel({ confirmation: "explicit" })).pay(transfer(payer, payee, "30"));
  expect(await trusted.read(`${at(payer)}/balance`)).toMatchObject({
    currentBalance: "100.00",
    availableBalance: "70.00",
    reservedBalance: "30.00",
  });
  expect((await trusted.read(`${at(payee)}/balance`)).unclearedBalance).toBe("30.00");
});

test.each([
  ["transactions", "transactionType", "3,2,1 of 3", "2,1 of 2"],
  ["statemententries", "displayType", "3,2,1,100.00 of 4", "2,1,100.00 of 3"],
])("%s are paged and filtered, newest first", async (list, typeFilter, all, earlier) => {
  const total = all.split(" of ")[1];
  const [payer, payee] = await pair();
  await trusted.pay(transfer(payer, payee, "1"));
  await trusted.pay(transfer(payee, payer, "2", { type: "deposit" }));
  const between = (await bank.advance("PT1H")).toISOString();
  await bank.advance("PT1H");
  await (await channel({ confirmation: "explicit" })).pay(transfer(payer, payee, "3"));
  const page = async (query: string) => {
    const { body, headers } = await trusted.get(`${at(payer)}/${list}?${query}`);
    expect(headers["x-records-returned-count"]).toBe(`${body.length}`);
    return `${body.map(({ amount }: { amount: string }) => amount)} of ${headers["x-records-available-count"]}`;
  };
  expect(await page("")).toBe(all);
  expect(await page("limit=1&offset=1")).toBe(`2 of ${total}`);
  expect(await page("offset=9")).toBe(` of ${total}`);
  expect(await page(`${typeFilter}=deposit`)).toBe("2 of 1");
  expect(await page("transactionStatus=pending")).toBe("3 of 1");
  expect(await page(`fromDateTime=${between.replace("Z", "+00:00")}`)).toBe("3 of 1");
  expect(await page(`toDateTime=${between}`)).toBe(earlier);
  for (const query of ["limit=0", "offset=-1", "limit=x", "fromDateTime=2020-01-01"]) {
    expect(outcome(await trusted.get(`${at(payer)}/${list}?${query}`))).toBe("FormatError");
  }
});

test("another standard's payment shows as a transfer without its details, and cannot be reversed", async () => {
  const [payer, payee] = await pair();
  const { transactionReference: id } = await trusted.create(
    "/transactions",
    transfer(payer, payee),
  );
  await bank.sql(
    `UPDATE payglot.payments SET standard = 'uk', category = 'x', details = '{"Risk":"private"}' WHERE id = $1`,
    [id],
  );
  const { body, text } = await trusted.get(`${at(payer)}/transactions`);
  expect(body).toMatchObject([{ type: "transfer", amount: "1.00", creditParty: party(payee) }]);
  expect(text).not.toContain("private");
  expect(outcome(await trusted.post(`/transactions/${id}/reversals`, { type: "reversal" }))).toBe(
    "TransactionTypeError",
  );
});

describe("opening and changing", () => {
  const subjectName = { firstName: "Grace", lastName: "Demo" };
  const identity = [
    {
      identityKyc: { subjectName, nationality: "KE" },
      accountRelationship: "accountholder",
      kycLevel: 1,
    },
  ];
  const wanted = (holder: { id: string }) => ({
    identity,
    accountIdentifiers: party(holder),
    accountType: "wallet",
  });

  test("a new account is empty, and can be paid", async () => {
    const [fresh, id] = [{ id: randomUUID() }, randomUUID()];
    const made = await trusted.create("/accounts/individual", wanted(fresh), {
      "x-correlationid": id,
    });
    expect(made).toMatchObject({
      ...wanted(fresh),
      accountStatus: "available",
      currency: "GBP",
      currentBalance: "0.00",
    });
    expect(await trusted.read((await trusted.read(`/responses/${id}`)).link)).toEqual(made);
    await trusted.create("/transactions", transfer(await bank.addCustomer(), fresh, "7"));
    expect(await balances(fresh)).toEqual(["7.00"]);
    expect((await trusted.read(`${at(fresh)}/accountname`)).name).toEqual({
      ...subjectName,
      fullName: "Grace Demo",
    });
  });

  test("it gets an identifier if it has none, and the currency that the query or the client names", async () => {
    const [as, receiver] = [
      await channel({ flow: "asynchronous", accountCurrency: "KES" }),
      await startReceiver(),
    ];
    const state = await as.poll(
      await as.post("/accounts/individual", { identity }, { "x-callback-url": receiver.url }),
    );
    expect(await as.read(`/accounts/${state.objectReference}`)).toEqual({
      ...(await receiver.next()).body,
      currency: "KES",
    });
    expect((await trusted.create("/accounts/individual?currency=RWF", { identity })).currency).toBe(
      "RWF",
    );
  });

  test("an identifier opens one account, however many ask at once", async () => {
    const body = wanted({ id: randomUUID() });
    const answers = await Promise.all(
      [1, 2, 3].map(() => trusted.post("/accounts/individual", body)),
    );
    expect(answers.map(outcome).sort()).toEqual([201, "DuplicateRequest", "DuplicateRequest"]);
  });

  test("only a trusted channel may", async () => {
    const holder = await bank.addCustomer();
    const owner = await client({ customerId: holder.id });
    const answers = await Promise.all([
      owner.post("/accounts/individual", { identity }),
      owner.patch(at(holder), replace("accountStatus", "unavailable")),
      owner.patch(`${at(holder)}/identities/1`, replace("kycLevel", "3")),
    ]);
    for (const answer of answers) expect(outcome(answer)).toBe("RequestingPartyAuthorisationError");
  });

  test("a status stops and restarts payments, but does not lift the operator's freeze", async () => {
    const [payer, payee] = await pair();
    const set = async (status: string) =>
      outcome(await trusted.patch(at(payer), replace("accountStatus", status)));
    await trusted.patch(at(payer), [
      ...replace("accountStatus", "unregistered"),
      ...replace("accountSubStatus", "lost phone"),
    ]);
    expect(await trusted.read(`${at(payer)}/status`)).toEqual({
      accountStatus: "unregistered",
      subStatus: "lost phone",
    });
    expect(outcome(await trusted.pay(transfer(payer, payee)))).toBe("IncorrectState");
    expect(await set("available")).toBe(204);
    expect(outcome(await trusted.pay(transfer(payer, payee)))).toBe(201);
    expect(await set("unavailable")).toBe(204);
    for (const state of ["frozen", "closed"]) {
      await bank.admin("PATCH", `/admin${at(payer)}`, { state });
      expect(await set("available")).toBe("IncorrectState");
    }
  });

  test("concurrent changes to an identity are all kept", async () => {
    const holder = await bank.addCustomer();
    const changes = { kycLevel: "2", kycVerificationStatus: "verified", identityStatus: "seen" };
    await Promise.all(
      Object.entries(changes).map((change) =>
        trusted.patch(`${at(holder)}/identities/1`, replace(...change)),
      ),
    );
    expect((await trusted.read(at(holder))).identity).toMatchObject([{ ...changes, kycLevel: 2 }]);
    expect(
      outcome(await trusted.patch(`${at(holder)}/identities/2`, replace("kycLevel", "2"))),
    ).toBe("IdentifierError");
    expect(
      outcome(await trusted.patch(`${at(holder)}/identities/1`, replace("kycLevel", "high"))),
    ).toBe("FormatError");
  });
});
