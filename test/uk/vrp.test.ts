import { describe, expect, onTestFinished, test } from "vitest";
import { dateAt } from "../../src/engine/calendar.ts";
import { startBank, useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { hasSpecs } from "../support/specs.ts";
import { addCardholder, addSandboxClient, intent, refusalOf } from "../support/uk.ts";
import { unchecked } from "../support/uk-specs.ts";
import { accountOf, ELSEWHERE, gbp, instructing, payer, Risk, recurring, VRP } from "./payer.ts";

const bank = await useBank();
const [first, older, newer] = [
  await payer(bank, "v3.1", bank.strictClient, "/vrp"),
  await payer(bank),
  await payer(bank, "v4.0"),
];
const CONTROL = "400 Rules.FailsControlParameters Data.ControlParameters";
const today = async () => dateAt((await bank.now()).getTime(), "Europe/London");
const inDays = async (days: number) =>
  new Date(Date.parse(await today()) + days * 86_400_000).toISOString();

async function scene(Data = recurring(), party = first) {
  const customer = await addCardholder(bank);
  const consent = await party.grant(VRP, Data, customer);
  const pay = async (Amount: string, more = {}) =>
    refusalOf(await consent.submit(instructing(Amount, more)));
  return { customer, consent, pay, path: `/${VRP}-consents/${consent.id}` };
}

describe.each([
  ["v3.1.9", first, "Authorised AcceptedSettlementCompleted Rejected Revoked Expired"],
  ["v3.1.11", older, "Authorised AcceptedSettlementCompleted Rejected Rejected Authorised"],
  ["v4.0", newer, "AUTH ACSC RJCT CANC EXPD"],
])("in %s", (_, party, words) => {
  const [authorised, settled, rejected, revoked, expired] = words.split(" ");

  test("a consent is agreed, checked for funds, paid under and deleted", async () => {
    const { customer, consent, pay, path } = await scene(
      { ...recurring(), ReadRefundAccount: "Yes" } as never,
      party,
    );
    expect(consent.created.Data.DebtorAccount).toBeUndefined();
    expect(await consent.read()).toMatchObject({
      Status: authorised,
      DebtorAccount: accountOf(customer),
      ...recurring(),
    });
    const paid = await consent.submit(instructing("30.00"));
    const { Instruction } = instructing("30.00");
    expect(paid.body).toMatchObject({
      Data: { Status: settled, Instruction, Refund: accountOf(customer) },
      Risk,
    });
    expect((await party.again(paid)).body).toEqual(paid.body);
    expect((await party.again(paid, "/payment-details")).body.Data.PaymentStatus).toMatchObject([
      { Status: settled },
    ]);
    for (const [Amount, expected] of Object.entries({
      "70.00": "Available",
      "70.01": "NotAvailable",
    })) {
      const body = {
        Data: { ConsentId: consent.id, Reference: "Top-up", InstructedAmount: gbp(Amount) },
      };
      const funds = await party.call("POST", `${path}/funds-confirmation`, { ...consent, body });
      expect(funds.body.Data.FundsAvailableResult.FundsAvailable).toBe(expected);
    }

    expect((await party.call("DELETE", path)).status).toBe(204);
    expect([
      await pay("1.00"),
      (await party.call("GET", path)).status,
      (await party.again(paid)).status,
    ]).toEqual(["401", 400, 200]);
  });

  test("a payment without funds is rejected and uses no allowance", async () => {
    const consent = await party.grant(
      VRP,
      recurring(),
      await addCardholder(bank, { balance: "35" }),
    );
    const statuses: string[] = [];
    for (const Amount of ["40.00", "35.00"])
      statuses.push((await consent.submit(instructing(Amount))).body.Data.Status);
    expect(statuses).toEqual([rejected, settled]);
  });

  test("a consent ends with its last day, or when the customer revokes it", async () => {
    const [ending, ended] = [
      await scene(recurring({ ValidToDateTime: await inDays(0) }), party),
      await scene(recurring(), party),
    ];
    expect(await ending.pay("1.00")).toBe("201");
    await bank.admin("DELETE", `/admin/consents/${ended.consent.id}`);
    await bank.advance("PT25H");
    expect([await ending.pay("1.00"), await ended.pay("1.00")]).toEqual(["401", "401"]);
    expect([(await ending.consent.read()).Status, (await ended.consent.read()).Status]).toEqual([
      expired,
      revoked,
    ]);
  });
});

test("each payment and each period is held to its limit", async () => {
  const { pay } = await scene();
  expect(await pay("40.01")).toBe(`${CONTROL}.MaximumIndividualAmount`);
  expect([await pay("40.00"), await pay("10.01"), await pay("10.00")]).toEqual([
    "201",
    `${CONTROL}.PeriodicLimits`,
    "201",
  ]);
  await bank.advance("P5D");
  expect(await pay("0.01")).toBe(`${CONTROL}.PeriodicLimits`);
  await bank.advance("P2DT2H");
  expect(await pay("40.00")).toBe("201");
});

test("a calendar week that is begun on a Saturday allows two sevenths, and the next all", async () => {
  const toSaturday = 13 - new Date(await today()).getUTCDay();
  const PeriodicLimits = [{ PeriodType: "Week", PeriodAlignment: "Calendar", ...gbp("35.00") }];
  const { pay } = await scene(
    recurring({ PeriodicLimits, ValidFromDateTime: await inDays(toSaturday) }),
  );
  expect(await pay("1.00")).toBe(`${CONTROL}.ValidFromDateTime`);
  await bank.advance(`P${toSaturday}DT2H`);
  expect([await pay("10.01"), await pay("10.00")]).toEqual([`${CONTROL}.PeriodicLimits`, "201"]);
  await bank.advance("P3D");
  expect([await pay("35.01"), await pay("35.00")]).toEqual([`${CONTROL}.PeriodicLimits`, "201"]);
});

test("payments at the same moment, on two instances, stay within the limit", async () => {
  const second = await startBank({
    databaseUrl: bank.databaseUrl,
    publicUrl: bank.url,
    publicTlsUrl: bank.tlsUrl,
  });
  onTestFinished(() => second.stop());
  const here = await payer(bank, "v4.0", bank.client);
  const there = await payer({ ...bank, url: second.url }, "v4.0", bank.client);
  const { customer, consent } = await scene(recurring(), here);
  const answers = await Promise.all(
    Array.from({ length: 24 }, (_, index) =>
      consent.submit(instructing("7.00"), {}, (index % 2 ? here : there).call),
    ),
  );
  expect(answers.map(refusalOf).sort()).toEqual([
    ...Array(7).fill("201"),
    ...Array(17).fill("400 U014 Data.ControlParameters.PeriodicLimits"),
  ]);
  expect((await bank.account(customer)).balance).toBe("51.00");
});

test("a repeated key pays once", async () => {
  const { customer, consent } = await scene();
  const answers = await Promise.all(
    [1, 2, 3].map(() => consent.submit(instructing("40.00"), { key: "again" })),
  );
  expect(new Set(answers.map(({ body }) => body.Data.DomesticVRPId)).size).toBe(1);
  expect((await bank.account(customer)).balance).toBe("60.00");
});

test("a payment keeps to the consent's creditor, reference, currency and manner", async () => {
  const Initiation = {
    CreditorAccount: ELSEWHERE,
    RemittanceInformation: { Reference: "Savings" },
  };
  const { customer, consent, pay } = await scene(recurring({}, Initiation));
  const mismatch = "400 Resource.ConsentMismatch Data";
  const otherwise = async (change: object) =>
    refusalOf(await consent.submit({ ...instructing("1.00"), ...change }));
  const CreditorAccount = { ...ELSEWHERE, Identification: "08080021325699" };
  expect(await pay("1.00", { CreditorAccount })).toBe(`${mismatch}.Instruction.CreditorAccount`);
  expect(await pay("1.00", { RemittanceInformation: { Reference: "Other" } })).toBe(
    `${mismatch}.Instruction.RemittanceInformation`,
  );
  expect(await pay("1.00", { InstructedAmount: { Amount: "1", Currency: "EUR" } })).toMatch(
    /^400 Unsupported.Currency/,
  );
  expect(await otherwise({ Initiation: {} })).toBe(`${mismatch}.Initiation.CreditorAccount`);
  expect(await otherwise({ VRPType: "UK.OBIE.VRPType.Sweeping" })).toBe(`${CONTROL}.VRPType`);
  expect(await otherwise({ PSUAuthenticationMethod: "UK.OBIE.SCA" })).toBe(
    `${CONTROL}.PSUAuthenticationMethods`,
  );
  expect((await bank.account(customer)).balance).toBe("100.00");
});

test("a consent without a creditor is for clients with a contract, and never for sweeping", async () => {
  const expected = "400 Field.Expected Data.Initiation.CreditorAccount";
  const contracted = await payer(
    bank,
    "v3.1",
    await addSandboxClient(bank, { uk: { anyCreditor: true } }),
  );
  expect(refusalOf(await older.ask(VRP, recurring({}, {})))).toBe(expected);
  expect(
    refusalOf(await contracted.ask(VRP, recurring({ VRPType: ["UK.OBIE.VRPType.Sweeping"] }, {}))),
  ).toBe(expected);
  const { pay } = await scene(recurring({}, {}), contracted);
  expect([
    await pay("1.00"),
    await pay("1.00", { CreditorAccount: accountOf(await addCardholder(bank)) }),
  ]).toEqual(["201", "201"]);
});

test.each([
  [
    { PeriodicLimits: [{ PeriodType: "Fortnight", PeriodAlignment: "Calendar", ...gbp("1") }] },
    "Field.Invalid",
    "PeriodicLimits[0].PeriodAlignment",
  ],
  [
    { MaximumIndividualAmount: { Amount: "1", Currency: "EUR" } },
    "Unsupported.Currency",
    "PeriodicLimits[0].Currency",
  ],
  [{ ValidToDateTime: "2020-01-01T00:00:00Z" }, "Field.InvalidDate", "ValidToDateTime"],
  [{ SupplementaryData: { MaximumCount: 3 } }, "Field.Unexpected", "SupplementaryData"],
  [{ PeriodicLimit: [] }, "Field.Unexpected", "PeriodicLimit"],
])("a consent with %j is refused", async (control, code, path) => {
  expect(refusalOf(await first.ask(VRP, recurring(control)))).toBe(
    `400 ${code} Data.ControlParameters.${path}`,
  );
});

test("a consent is re-authenticated and keeps what it has used, and a joint account cannot give one", async () => {
  const { customer, consent, pay } = await scene();
  await pay("40.00");
  const { access_token: token } = await first.authorize(intent(consent.id, "payments"), customer);
  expect(refusalOf(await consent.submit(instructing("11.00"), { token }))).toBe(
    `${CONTROL}.PeriodicLimits`,
  );

  const { DebtorAccount, name: Name } = await addCardholder(bank, {
    signatories: [customer.id, (await bank.addCustomer()).id],
    approvalsRequired: 2,
  });
  const Data = recurring(
    {},
    { CreditorAccount: ELSEWHERE, DebtorAccount: { ...DebtorAccount, Name } },
  );
  const asked = await first.ask(VRP, Data);
  expect(asked.status, asked.text).toBe(201);
  const id = asked.body.Data.ConsentId;
  const { url } = await first.begin(intent(id, "payments"));
  const { hash } = await playCustomer(bank, url, customer);
  expect(new URLSearchParams(hash.slice(1)).get("error")).toBe("access_denied");
  expect((await first.again(asked)).body.Data.Status).toBe("Rejected");
});

describe("a v3.1 consent in v4.0", () => {
  const Data = recurring(
    {},
    { CreditorAccount: ELSEWHERE, RemittanceInformation: { Reference: "Savings" } },
  );
  const RemittanceInformation = {
    Structured: [{ CreditorReferenceInformation: { Reference: "Savings" } }],
  };
  const Initiation = { CreditorAccount: ELSEWHERE, RemittanceInformation };
  const body = { Data: { ...Data, Initiation }, Risk };

  test("can be paid under in the newer form, from the same allowance", async () => {
    const { consent, pay } = await scene(Data);
    const paid = await consent.submit({ ...instructing("40.00"), Initiation }, {}, newer.call);
    expect([paid.status, await pay("11.00")]).toEqual([201, `${CONTROL}.PeriodicLimits`]);
    expect(refusalOf(await older.again(paid))).toBe("400 Resource.NotFound DomesticVRPId");
    const earlier = await consent.submit(
      instructing("1.00", { RemittanceInformation: { Reference: "Savings" } }),
    );
    expect((await newer.again(earlier)).body.Data.Instruction).toMatchObject({
      RemittanceInformation,
    });
  });

  test("is migrated by PUT once, and with no term changed", async () => {
    const { path } = await scene(Data);
    const raised = {
      ...body,
      Data: recurring({ MaximumIndividualAmount: gbp("41.00") }, Initiation),
    };
    expect(refusalOf(await newer.call("PUT", path, { body: raised }))).toBe(
      "400 U008 Data.ControlParameters.MaximumIndividualAmount.Amount",
    );
    const coded = { ...body, Risk: { ...Risk, CategoryPurposeCode: "SWEP" } };
    for (const _ of ["first", "repeated"])
      expect((await newer.call("PUT", path, { body: coded, key: "move" })).body).toMatchObject(
        coded,
      );
    expect(refusalOf(await newer.call("PUT", path, { body }))).toBe("400 U009 ConsentId");
  });

  test("is migrated by PATCH, wholly or not at all", async () => {
    const { path } = await scene(Data);
    const headers = { "content-type": "application/json-patch+json" };
    const restate = {
      op: "replace",
      path: "/Data/Initiation/RemittanceInformation",
      value: RemittanceInformation,
    };
    const patch = (...body: object[]) => newer.call("PATCH", path, { body, headers });
    expect(refusalOf(await patch(restate, { op: "remove", path: "/Risk/Nothing" }))).toBe(
      "400 U002 [1]",
    );
    expect(
      refusalOf(await patch(restate, { op: "remove", path: "/Data/Initiation/CreditorAccount" })),
    ).toBe("400 U008 Data.Initiation.CreditorAccount");
    expect((await patch(restate)).body).toMatchObject(body);
  });
});

test.skipIf(!hasSpecs).each(["v3.1.9", "v3.1.11", "v4.0"])(
  "every operation of %s has answered as published",
  (release) => {
    expect(unchecked(release, "vrp")).toEqual([]);
  },
);
