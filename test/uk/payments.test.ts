import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { hasSpecs } from "../support/specs.ts";
import { addCardholder, addSandboxClient, intent, refusalOf } from "../support/uk.ts";
import { unchecked } from "../support/uk-specs.ts";
import { accountOf, ELSEWHERE, gbp, payer, Risk, single } from "./payer.ts";

const bank = await useBank({ rails: "reported" });
const [older, newer] = [await payer(bank), await payer(bank, "v4.0")];
const [PAYMENT, SCHEDULED] = ["domestic-payment", "domestic-scheduled-payment"];
const balanceOf = async (customer: { id: string }) => (await bank.account(customer)).balance;
const inDays = async (days: number) =>
  new Date((await bank.now()).getTime() + days * 86_400_000).toISOString();

async function scene(party = older, Amount = "10.00", more: object = {}, account: object = {}) {
  const [customer, shop] = [await addCardholder(bank, { ...account }), await addCardholder(bank)];
  const Initiation = single(Amount, { CreditorAccount: accountOf(shop) });
  return {
    customer,
    shop,
    Initiation,
    consent: await party.grant(PAYMENT, { Initiation, ...more }, customer),
  };
}

async function scheduled(party = older, Amount = "10.00") {
  const [customer, shop] = [await addCardholder(bank), await addCardholder(bank)];
  const Initiation = single(Amount, {
    CreditorAccount: accountOf(shop),
    RequestedExecutionDateTime: await inDays(3),
  });
  return {
    customer,
    consent: await party.grant(SCHEDULED, { Permission: "Create", Initiation }, customer),
  };
}

describe.each([
  ["v3.1", older, 0],
  ["v4.0", newer, 1],
])("in %s", (_, party, column) => {
  const said = (...words: [string, string]) => words[column];

  test("a payment is agreed, checked for funds, made once and read", async () => {
    const { customer, shop, Initiation, consent } = await scene(party, "10.00", {
      ReadRefundAccount: "Yes",
    });
    expect(consent.created).toMatchObject({
      Data: { Status: said("AwaitingAuthorisation", "AWAU"), Initiation },
      Risk,
    });
    expect((await consent.read()).Status).toBe(said("Authorised", "AUTH"));
    const funds = () =>
      party.call("GET", `/${PAYMENT}-consents/${consent.id}/funds-confirmation`, consent);
    expect((await funds()).body.Data.FundsAvailableResult.FundsAvailable).toBe(true);
    expect(await balanceOf(customer)).toBe("100.00");

    const paid = await consent.submit();
    const Status = said("AcceptedCreditSettlementCompleted", "ACCC");
    expect(paid.body.Data).toMatchObject({
      Status,
      Initiation,
      Refund: { Account: accountOf(customer) },
    });
    expect((await party.again(paid)).body).toEqual(paid.body);
    expect((await party.again(paid, "/payment-details")).body.Data.PaymentStatus).toMatchObject([
      { Status },
    ]);
    expect((await consent.read()).Status).toBe(said("Consumed", "COND"));
    for (const answer of [await consent.submit(), await funds()])
      expect(refusalOf(answer)).toContain(`400 ${said("Resource.InvalidConsentStatus", "U009")}`);
    expect([await balanceOf(customer), await balanceOf(shop)]).toEqual(["90.00", "110.00"]);
  });

  test("a payment without funds is created as rejected, and names no account", async () => {
    const { consent } = await scene(party, "100.01");
    const funds = await party.call(
      "GET",
      `/${PAYMENT}-consents/${consent.id}/funds-confirmation`,
      consent,
    );
    expect(funds.body.Data.FundsAvailableResult.FundsAvailable).toBe(false);
    const paid = await consent.submit();
    expect([paid.status, paid.body.Data.Status]).toEqual([201, said("Rejected", "RJCT")]);
    expect(paid.body.Data.StatusReason?.[0].StatusReasonCode).toBe([undefined, "AM04"][column]);
    expect(paid.text).not.toMatch(/Refund|Debtor/);
    expect((await party.again(paid, "/payment-details")).text).toContain("does not have the funds");
  });

  test("a scheduled payment is made at its time and not before", async () => {
    const { customer, consent } = await scheduled(party);
    const order = await consent.submit();
    expect(order.body.Data.Status).toBe(said("InitiationCompleted", "ACTC"));
    expect((await consent.read()).Status).toBe(said("Consumed", "COND"));
    await bank.advance("P2DT23H");
    expect(await balanceOf(customer)).toBe("100.00");
    await bank.advance("PT1H");
    expect(await balanceOf(customer)).toBe("90.00");
    expect((await party.again(order)).body.Data.Status).toBe(said("InitiationCompleted", "ACSC"));
    expect((await party.again(order, "/payment-details")).body.Data.PaymentStatus).toHaveLength(1);
  });

  test("a scheduled payment that the customer withdraws is cancelled", async () => {
    const { customer, consent } = await scheduled(party);
    const order = await consent.submit();
    await bank.admin("DELETE", `/admin/consents/${consent.id}`);
    await bank.advance("P4D");
    expect((await party.again(order)).body.Data.Status).toBe(said("Cancelled", "CANC"));
    expect(await balanceOf(customer)).toBe("100.00");
  });

  test.each([
    ["approve", ["AcceptedCreditSettlementCompleted", "ACCC"], ["Authorised", "AUTH"], "90.00"],
    ["reject", ["Rejected", "RJCT"], ["Rejected", "RJCT"], "100.00"],
    ["wait", ["Rejected", "RJCT"], ["Rejected", "RJCT"], "100.00"],
  ] as const)(
    "a payment waits for the second authoriser, who may %s",
    async (decision, status, shared, balance) => {
      const [first, second] = [await bank.addCustomer(), await bank.addCustomer()];
      const firm = await addCardholder(bank, {
        signatories: [first.id, second.id],
        approvalsRequired: 2,
      });
      const Initiation = single("10.00", {
        DebtorAccount: firm.DebtorAccount,
        CreditorAccount: accountOf(await addCardholder(bank)),
      });
      const Authorisation = { AuthorisationType: "Any", CompletionDateTime: await inDays(1) };
      const order = await (
        await party.grant(PAYMENT, { Initiation, Authorisation }, first)
      ).submit();
      expect(order.body.Data).toMatchObject({
        Status: said("Pending", "PATC"),
        MultiAuthorisation: {
          Status: said("AwaitingFurtherAuthorisation", "AWAF"),
          NumberRequired: 2,
          NumberReceived: 1,
          ExpirationDateTime: Authorisation.CompletionDateTime,
        },
      });
      expect(await balanceOf(firm)).toBe("100.00");

      await (decision === "wait" ? bank.advance("P1D") : bank.decide(second, decision));
      expect((await party.again(order)).body.Data).toMatchObject({
        Status: status[column],
        MultiAuthorisation: { Status: shared[column] },
      });
      expect(await balanceOf(firm)).toBe(balance);
    },
  );
});

test.skipIf(!hasSpecs).each(["v3.1.9", "v3.1.11", "v4.0"])(
  "every operation of %s has answered as published",
  (release) => {
    expect(unchecked(release, "payment-initiation", /domestic-(scheduled-)?payment/)).toEqual([]);
  },
);

test("a payment to another bank is in process until the rails report", async () => {
  const consent = await older.grant(PAYMENT, { Initiation: single() }, await addCardholder(bank));
  const paid = await consent.submit();
  expect(paid.body.Data.Status).toBe("AcceptedSettlementInProcess");
  const [{ PaymentTransactionId }] = (await older.again(paid, "/payment-details")).body.Data
    .PaymentStatus;
  const reported = await bank.admin("POST", `/admin/rails/payments/${PaymentTransactionId}`, {
    outcome: "debtor_settled",
  });
  expect(reported.status, reported.text).toBe(200);
  expect((await older.again(paid)).body.Data.Status).toBe("AcceptedSettlementCompleted");
});

test("a consent for a single authoriser is rejected on an account that needs two", async () => {
  const signatories = [(await bank.addCustomer()).id, (await bank.addCustomer()).id];
  const { DebtorAccount } = await addCardholder(bank, { signatories, approvalsRequired: 2 });
  const created = await older.ask(PAYMENT, {
    Initiation: single("1.00", { DebtorAccount }),
    Authorisation: { AuthorisationType: "Single" },
  });
  const { url } = await older.begin(intent(created.body.Data.ConsentId, "payments"));
  expect((await playCustomer(bank, url, { id: `${signatories[0]}` })).hash).toContain(
    "access_denied",
  );
  expect((await older.again(created)).body.Data.Status).toBe("Rejected");
});

test("an order must match its consent in every field", async () => {
  const { customer, Initiation, consent } = await scene();
  const changed = async (change: object) =>
    refusalOf(await consent.submit({ Initiation: { ...Initiation, ...change } }));
  const mismatch = "400 Resource.ConsentMismatch";
  expect(await changed({ InstructedAmount: gbp("10.01") })).toBe(
    `${mismatch} Data.Initiation.InstructedAmount.Amount`,
  );
  expect(await changed({ CreditorAccount: ELSEWHERE })).toBe(
    `${mismatch} Data.Initiation.CreditorAccount.Identification`,
  );
  expect(await changed({ LocalInstrument: "UK.OBIE.FPS" })).toBe(
    `${mismatch} Data.Initiation.LocalInstrument`,
  );
  const body = { Data: { ConsentId: consent.id, Initiation }, Risk: {} };
  expect(refusalOf(await consent.submit({}, { body }))).toBe(
    `${mismatch} Risk.MerchantCategoryCode`,
  );
  expect(refusalOf(await consent.submit({ ConsentId: (await scene()).consent.id }))).toBe(
    "403 Resource.ConsentMismatch Data.ConsentId",
  );
  expect(await balanceOf(customer)).toBe("100.00");
  expect(
    (await consent.submit({ Initiation: Object.fromEntries(Object.entries(Initiation).reverse()) }))
      .status,
  ).toBe(201);
});

test("a consent serves its own kind of payment only", async () => {
  const { consent } = await scheduled();
  const body = { Data: { ConsentId: consent.id, Initiation: single() }, Risk };
  expect(refusalOf(await older.call("POST", `/${PAYMENT}s`, { ...consent, body }))).toBe(
    "400 Resource.ConsentMismatch Data.ConsentId",
  );
  expect(refusalOf(await older.call("GET", `/${PAYMENT}-consents/${consent.id}`))).toBe(
    "400 Resource.NotFound ConsentId",
  );
});

test("a consent is authorised once, and cannot be used after its cut-off", async () => {
  const [now, later] = [await scene(), await scheduled()];
  await expect(older.begin(intent(now.consent.id, "payments"))).rejects.toMatchObject({
    error: "invalid_request",
  });
  await bank.advance("P7D");
  expect(refusalOf(await now.consent.submit())).toBe("401");
  expect(refusalOf(await later.consent.submit())).toBe(
    "400 Rules.AfterCutOffDateTime Data.ConsentId",
  );
});

test.each([
  [{ InstructedAmount: gbp("0.00") }, "Field.Invalid", "InstructedAmount.Amount"],
  [{ InstructedAmount: gbp("1.001") }, "Field.Invalid", "InstructedAmount.Amount"],
  [
    { InstructedAmount: { Amount: "1", Currency: "ZZZ" } },
    "Unsupported.Currency",
    "InstructedAmount.Currency",
  ],
  [{ LocalInstrument: "Pigeon" }, "Unsupported.LocalInstrument", "LocalInstrument"],
  [{ DebtorAccount: ELSEWHERE }, "Field.Invalid", "CreditorAccount"],
  [{ CreditorAccount: { ...ELSEWHERE, Name: undefined } }, "Field.Missing", "CreditorAccount.Name"],
  [
    { RemittanceInformation: { Unstructured: ["v4.0"] } },
    "Field.Invalid",
    "RemittanceInformation.Unstructured",
  ],
])("a consent with %j is refused", async (change, code, path) => {
  expect(refusalOf(await older.ask(PAYMENT, { Initiation: single("1.00", change) }))).toBe(
    `400 ${code} Data.Initiation.${path}`,
  );
});

test("a payment cannot be scheduled in the past", async () => {
  const Initiation = single("1.00", { RequestedExecutionDateTime: await inDays(-1) });
  expect(refusalOf(await older.ask(SCHEDULED, { Permission: "Create", Initiation }))).toBe(
    "400 Field.InvalidDate Data.Initiation.RequestedExecutionDateTime",
  );
});

test("another client finds neither consent nor order", async () => {
  const other = await payer(bank, "v3.1", await addSandboxClient(bank));
  const { consent } = await scene();
  const paid = await consent.submit();
  for (const answer of [
    await other.again({ body: consent.created }),
    await other.again(paid),
    await other.again(paid, "/payment-details"),
  ])
    expect(refusalOf(answer)).toMatch(/^400 Resource.NotFound/);
});

test("an order is made in its consent's version, and read in that or a later one", async () => {
  const Initiation = single("1.00", {
    RemittanceInformation: { Reference: "FRESCO-101", Unstructured: "Ops code" },
    CreditorPostalAddress: { AddressType: "Business", TownName: "Leeds" },
  });
  const consent = await older.grant(PAYMENT, { Initiation }, await addCardholder(bank));
  const upgraded = (await newer.again({ body: consent.created })).body.Data.Initiation;
  expect(upgraded).toEqual({
    ...Initiation,
    RemittanceInformation: {
      Structured: [{ CreditorReferenceInformation: { Reference: "FRESCO-101" } }],
      Unstructured: ["Ops code"],
    },
    CreditorPostalAddress: { AddressType: "BIZZ", TownName: "Leeds" },
  });
  expect(refusalOf(await consent.submit({ Initiation: upgraded }, {}, newer.call))).toBe(
    "400 U011 Data.ConsentId",
  );
  expect((await newer.again(await consent.submit())).body.Data).toMatchObject({
    Status: "ACSP",
    Initiation: upgraded,
  });

  const { consent: recent } = await scene(newer);
  expect(refusalOf(await recent.submit({}, {}, older.call))).toBe(
    "400 Resource.NotFound Data.ConsentId",
  );
  expect(refusalOf(await older.again(await recent.submit()))).toBe(
    "400 Resource.NotFound DomesticPaymentId",
  );
});
