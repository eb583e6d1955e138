// Rule 6: a setting takes effect or stops the start.
import { randomInt } from "node:crypto";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { composeIBAN } from "ibantools";
import { describe, expect, test } from "vitest";
import { BerlinClient, UkClient } from "../../src/client/index.ts";
import { demoTariff } from "../../src/sandbox/demo-tariff.ts";
import { type Given, resolveConfig, resolveServerConfig } from "../../src/server/config.ts";
import { loadTariff } from "../../src/server/tariff.ts";
import { standards } from "../../src/standards/index.ts";
import { scene, transfer } from "../gsma/scene.ts";
import { addPayee, addPisp, setScene } from "../mojaloop/fixtures/scheme.ts";
import { startBank, useBank } from "../support/bank.ts";
import { PASSWORD } from "../support/operator.ts";
import { checkout, scratchFile } from "../support/scratch.ts";
import { addCardholder } from "../support/uk.ts";
import { draftScene } from "../uae/fixtures/draft.ts";
import { aed } from "../uae/fixtures/tpp.ts";
import { multi, paymentFile, single, v2Scene } from "../uae/fixtures/v2.ts";
import { single as ukSingle } from "../uk/payer.ts";

const defaults = await resolveConfig({}, {});
const PRODUCTS = standards.flatMap(({ name, tariff }) =>
  tariff.products((setting) => defaults[setting]).map((product) => `${name}/${product}`),
);

// Each product has a fee of its own, so a payment's fee shows which rule was applied.
const feeOf = (product: string) => ((PRODUCTS.indexOf(product) + 1) / 100).toFixed(2);
const folder = await mkdtemp(join(tmpdir(), "payglot-test-"));
const tariff = join(folder, "tariff.json");
const fees = PRODUCTS.map((product) => ({ product, fixed: feeOf(product) }));
await writeFile(tariff, JSON.stringify({ fees }));
const bank = await useBank({ tariff }).finally(() => rm(folder, { recursive: true }));

const newGermanIban = () =>
  `${composeIBAN({ countryCode: "DE", bban: `99999999${randomInt(1e9, 1e10)}` })}`;

describe("every declared product is charged", async () => {
  const gsma = scene(bank);
  const [trusted, pisp, draft, v2] = await Promise.all([
    gsma.channel(),
    addPisp(bank),
    draftScene(bank),
    v2Scene(bank),
  ]);
  const dubaiDay = async (days: number) =>
    new Date(+(await bank.now()) + (days * 24 + 4) * 3_600_000).toISOString().slice(0, 10);

  async function payDraft(type: string) {
    const [Type, Amount, day] = [`UAEOF.${type}`, aed(10), await dubaiDay(2)];
    const most = { MaximumIndividualPaymentAmount: Amount };
    const totals = {
      MaximumCumulativeNumberOfPayments: 2,
      MaximumCumulativeValueOfPayments: aed(20),
    };
    const PeriodicSchedule = { PeriodType: "Month", PeriodStartDate: day };
    const terms = {
      SingleFutureDatedPayment: { Amount, RequestedExecutionDateTime: `${day}T09:00:00+04:00` },
      FixedRecurringPayment: { Amount, PeriodicSchedule, TotalNumberOfPayments: 2 },
      FixedOnDemandPayment: { Amount, ...totals },
      VariableRecurringPayment: { ...most, ...totals, PeriodicSchedule, TotalNumberOfPayments: 2 },
      VariableOnDemandPayment: { ...most, ...totals },
      VariableDefinedPayment: { PaymentSchedule: [{ PaymentExecutionDate: day, Amount }] },
    }[type];
    const isSingle = type.startsWith("Single");
    const { pay } = await draft.consent({
      [isSingle ? "SinglePayment" : "MultiPayment"]: { Type, ...terms },
    });
    if (!isSingle) await bank.advance("P2D");
    return pay(10);
  }

  async function payFile() {
    const { xml, terms } = paymentFile(v2.payer, [[v2.gym, 10]]);
    const asked = await v2.detail({ ConsentSchedule: { FilePayment: terms } }, {}, {});
    const { tpp } = v2;
    const { ConsentId } = asked.consent;
    const pushed = await tpp.push(asked);
    const headers = { "content-type": "application/xml", "x-idempotency-key": ConsentId };
    await tpp.call(tpp.own, "POST", `/payment-consents/${ConsentId}/file`, xml, headers);
    const { access_token } = await tpp.redeem(pushed, new URL(await agree(pushed.url, v2.payer)));
    const Data = { ConsentId, PaymentPurposeCode: "SAL" };
    return tpp.post(access_token, { Data }, undefined, "/file-payments");
  }

  async function payV2(type: string) {
    if (type === "SingleInstantPayment") return (await v2.consent(single(10))).pay(10);
    if (type === "DelegatedAuthentication") {
      const { pay } = await v2.consent({ IsDelegatedAuthentication: true, ConsentSchedule: {} });
      const used = { IsUsed: true };
      const Authentication = {
        ChallengeOutcome: "Pass",
        PossessionFactor: used,
        InherenceFactor: used,
      };
      return pay(10, { Risk: { DebtorIndicators: { Authentication } } });
    }
    const day = await dubaiDay(2);
    const period = { PeriodType: "Month", PeriodStartDate: day };
    const amount = { [type.startsWith("Fixed") ? "Amount" : "MaximumIndividualAmount"]: aed(10) };
    const terms = {
      FixedOnDemand: {
        ...period,
        ...amount,
        Controls: { MaximumCumulativeNumberOfPaymentsPerPeriod: 1 },
      },
      VariableOnDemand: { ...period, Controls: amount },
      FixedPeriodicSchedule: { ...period, ...amount },
      VariablePeriodicSchedule: { ...period, ...amount },
    }[type] ?? { Schedule: [{ PaymentExecutionDate: day, ...amount }] };
    const { pay } = await v2.consent(multi(type, terms));
    await bank.advance("P2D");
    return pay(10);
  }

  async function agree(url: string, { id: customer }: { id: string }) {
    const decision = "approve";
    return (await bank.admin("POST", "/sandbox/authorize", { url, customer, decision })).body
      .redirect;
  }

  const optionsOf = (issuer: string) => ({
    ...bank.client,
    url: bank.url,
    issuer: bank.issuers[issuer],
  });

  const PAY: Record<string, (kind: string) => Promise<unknown>> = {
    gsma: async (type) => trusted.pay(transfer(...(await gsma.pair()), "10", { type })),

    async uk() {
      const uk = new UkClient(optionsOf("uk"));
      const Initiation = ukSingle("10.00", { LocalInstrument: "UK.OBIE.CHAPS" });
      const consent = await uk.payments.createConsent("domestic-payment", { Initiation });
      const pending = await uk.beginAuthorization(consent);
      const redirect = await agree(pending.url, await addCardholder(bank));
      return uk.payments.submit(await uk.completeAuthorization(pending, redirect), consent);
    },

    uae(type) {
      if (type === "FilePayment") return payFile();
      return /^(?!SingleInstant).*Payment$/.test(type) ? payDraft(type) : payV2(type);
    },

    async berlin(product) {
      const berlin = new BerlinClient(optionsOf("berlin"));
      const iban = newGermanIban();
      const { id } = await bank.addCustomer({ currency: "EUR", identifiers: { iban } });
      const initiated = await berlin.pay(
        {
          debtorAccount: { iban },
          creditorAccount: { iban: newGermanIban() },
          creditorName: "Shop",
          instructedAmount: { currency: "EUR", amount: "10" },
        },
        { psuIpAddress: "192.0.2.1", psuId: id, product },
      );
      return berlin.sendCode(await berlin.sendPassword(initiated, PASSWORD), "123456");
    },

    async mojaloop(kind) {
      const isFromDemoBank = ["outgoing/demobank", "incoming/payglot"].includes(kind);
      if (!isFromDemoBank) return (await setScene(bank, pisp)).pay();
      const payer = await addPayee(bank, { balance: "100" });
      const { party } = await addPayee(bank, {}, "payglot");
      const { link, key } = await pisp.link(payer.id, undefined, "demobank");
      const amount = { amount: "10", currency: "GBP" };
      return pisp.client.approve(
        await pisp.client.requestTransfer({ link, payee: party, amount }),
        key,
      );
    },
  };

  // Mojaloop comes before the UAE, whose schedules move the clock past its client's deadlines.
  test.each(PRODUCTS.toSorted())("%s", async (product) => {
    const [standard = "", ...kind] = product.split("/");
    const answer = await PAY[standard]?.(kind.join("/"));
    expect((answer as { error?: object }).error).toBeUndefined();
    const charged = () =>
      bank.sql("SELECT FROM payments WHERE standard = $1 AND fee = $2 AND status <> 'rejected'", [
        standard,
        feeOf(product),
      ]);
    await expect.poll(charged, { timeout: 10_000 }).not.toEqual([]);
  });
});

/** Why the tariff stops the start, without the file's name, or undefined if it does not. */
async function faultOf(text: string, flags: Given = {}) {
  const path = scratchFile(text, "tariff.yaml");
  return loadTariff(await resolveConfig({ ...flags, tariff: path }, {}), {}).then(
    () => undefined,
    ({ message }) => message.replace(`${path}: `, ""),
  );
}

const rules = (...lines: string[]) => `fees:\n${lines.map((line) => `  - { ${line} }\n`).join("")}`;

describe("a tariff", () => {
  test("with a misspelt product stops the start, and names the file and the line", async () => {
    const path = scratchFile("fees:\n  - fixed: 1\n    product: gsma/merchantPay\n");
    await expect(startBank({ tariff: path })).rejects.toThrow(
      `${path}: line 3: fees[0].product is gsma/merchantPay, which is no product: the nearest is gsma/merchantpay`,
    );
  });

  test.each([
    ...PRODUCTS.map((product) => [product.replace(/(.)(.)$/, "$1$2$2"), product]),
    ["GSMA", "gsma"],
    ["gsma/", "gsma"],
    ["merchantpay", "gsma/merchantpay"],
    ["uk/CHAPS", "uk/chaps"],
    ["uk/domestic-payment", "uk/chaps"],
    ["uae/UAEOF.FixedOnDemandPayment", "uae/FixedOnDemandPayment"],
    ["berlin/pain.001-sepa-credit-transfers", "berlin/sepa-credit-transfers"],
    ["mojaloop/outgoing/paygot", "mojaloop/outgoing/payglot"],
  ])("that names %s is pointed to %s", async (product, nearest) => {
    expect(await faultOf(rules(`product: ${product}, fixed: 1`))).toMatch(
      new RegExp(`^line 2: .* the nearest is ${nearest}$`),
    );
  });

  test("names a Mojaloop product by the bank's own id", async () => {
    const text = rules("product: mojaloop/incoming/mybank, fixed: 1");
    expect(await faultOf(text, { mojaloopDfspId: "mybank" })).toBeUndefined();
    expect(await faultOf(text)).toContain("is no product");
  });

  test.each([
    [
      rules("product: gsma/reversal, fixed: 1"),
      "line 2: fees[0].product is gsma/reversal, which is always free",
    ],
    [rules("product: uae, currency: USD, fixed: 1"), "fees[0].currency must be AED"],
    [rules("product: gsma, currency: RWF, fixed: 0.5"), "fees[0].fixed must be a multiple of 1,"],
    [rules("product: uae, fixed: 0.005"), "fees[0].fixed must be a multiple of 0.01,"],
    [
      rules("product: gsma, fixed: 1", "product: gsma/deposit, currency: GBP"),
      "line 3: fees[1] never applies, because fees[0] matches",
    ],
    [rules("product: uk/chaps, fixed: 1", "product: uk/chaps, fixed: 2"), "fees[1] never applies"],
    [rules("product: uae, currency: AED, fixed: 1", "product: uae"), "fees[1] never applies"],
    [rules("product: gsma, fixd: 1"), "line 2: fees[0].fixd is not known: did you mean fixed?"],
    [rules("product: gsma, fixed: 0,50"), "if the comma before it is part of a value"],
    ["rates:\n  EUR/EUR: 1.1", "line 2: rates.EUR/EUR names one currency twice"],
    ["rates:\n  EUR/USD: 1,1", "line 2: rates.EUR/USD must be a decimal number"],
    ["rates:\n  EURUSD: 1.1", "line 2: rates.EURUSD must be two currencies"],
    ["rates:\n  EUR/USD: 1.1\n  EUR/USD: 1.2", "must be unique at line 3"],
    ['{"fees": [],\n"fees": []}', "must be unique at line 2"],
  ])("%j is refused", async (text, fault) => {
    expect(await faultOf(text)).toContain(fault);
  });

  test.each([
    rules("product: gsma/reversal", "product: gsma/deposit", "product: gsma, fixed: 0.50"),
    rules("product: gsma, currency: RWF, fixed: 100", "product: gsma, fixed: 1"),
    rules("product: gsma, fixed: 1", "product: gsma/transfer, fixed: 1.00"),
    rules("product: uk/chaps, fixed: 25", "product: uk", "product: mojaloop/outgoing, percent: 1"),
    '{"rates": {"RWF/KWD": 2.1e-04}, "conversionPercent": 5e-1}',
    "rates: { EUR/EUR: 1.0, EUR/USD: 1.25, USD/EUR: 0.8 }",
    "rates: { EUR/USD: 1.10, EUR/GBP: 0.85, GBP/USD: 1.30 }\nconversionPercent: 0.5",
    JSON.stringify(demoTariff(standards)),
  ])("%j does what it says, and is accepted", async (text) => {
    expect(await faultOf(text)).toBeUndefined();
  });

  test("in the manual is accepted", async () => {
    const page = await readFile(join(checkout, "docs/configuration.md"), "utf8");
    expect(await faultOf(`${/```yaml\n(fees:[^`]+)/.exec(page)?.[1]}`)).toBeUndefined();
  });

  test("whose rates create money says what to write instead", async () => {
    const rates = "rates:\n  EUR/USD: 1.10\n  EUR/GBP: 0.85\n  GBP/USD: 1.2941\n";
    const fault = await faultOf(rates);
    expect(fault).toMatch(
      /^line 1: rates create money: changing (\w{3}) to \w{3} to \w{3} to \1 turns 1 into 1\.0000136366,/,
    );
    const [, rate, percent] = /put "(.+)" under rates, or write "(.+)"$/.exec(fault) ?? [];
    expect([rate, percent]).toEqual([
      expect.stringMatching(/^\w{3}\/\w{3}: /),
      "conversionPercent: 0.001",
    ]);
    expect(await faultOf(`${rates}  ${rate}`)).toBeUndefined();
    expect(await faultOf(`${rates}${percent}`)).toBeUndefined();
  });
});

describe("a variable", () => {
  test.each([
    ["PAYGLOT_TARIF", "PAYGLOT_TARIFF"],
    ["PAYGLOT_TIMEZONE", "PAYGLOT_TIME_ZONE"],
    ["PAYGLOT_PROT", "PAYGLOT_PORT"],
    ["PAYGLOT_DATABSE_URL", "PAYGLOT_DATABASE_URL"],
    ["PAYGLOT_DATABASE_URL_FILE", "PAYGLOT_DATABASE_URL"],
    ["PAYGLOT_CONFIG_FILE", "PAYGLOT_CONFIG"],
    ["PAYGLOT_MASTERKEY_FILE", "PAYGLOT_MASTER_KEY_FILE"],
    ["payglot_mode", "PAYGLOT_MODE"],
  ])("named %s stops the start", async (variable, meant) => {
    await expect(resolveConfig({}, { [variable]: "hunter2" })).rejects.toThrow(
      new RegExp(`^${variable} is not a setting: did you mean ${meant}\\?$`),
    );
  });

  test("of the user's own, or beside the right one, only gives a warning", async () => {
    const env = { PAYGLOT_URL: "a", PAYGLOT_HOME: "b", PAYGLOT_DATE: "c", PAYGLOT_TIMEZONE: "d" };
    expect((await resolveServerConfig({ timeZone: "UTC" }, env)).warnings).toEqual(
      Object.keys(env).map((name) => `${name} is not a setting`),
    );
  });

  test("that Kubernetes sets for a service changes nothing", async () => {
    const address = "tcp://10.0.0.7:8080";
    const env = {
      PAYGLOT_SERVICE_HOST: "10.0.0.7",
      PAYGLOT_SERVICE_PORT: "8080",
      PAYGLOT_SERVICE_PORT_HTTP: "8080",
      PAYGLOT_PORT: address,
      PAYGLOT_PORT_8080_TCP: address,
      PAYGLOT_PORT_8080_TCP_ADDR: "10.0.0.7",
      PAYGLOT_ADMIN_PORT: address,
      PAYGLOT_DB_PORT: address,
    };
    expect(await resolveServerConfig({}, env)).toEqual({ config: defaults, warnings: [] });
  });
});

test.each<[string, string, Given, string]>([
  ["tlsCert", "cert.pem", {}, "without --mode live"],
  ["outboundAllow", "localhost", { mode: "sandbox" }, "without --mode live"],
  ["trafficLog", "true", { mode: "live" }, "in live mode"],
  ["signInAcr", "high", { mode: "live" }, "without --sign-in-issuer"],
  ["clientCertHeader", "x-cert", { mode: "live" }, "without --trusted-proxies"],
  ["adminHost", "127.0.0.1", {}, "without --admin-port"],
  ["tracesPercent", "5", {}, "without --traces-url"],
  ["coreTimeoutSeconds", "2", {}, "without --core-url"],
  ["demo", "true", { coreUrl: "https://core.example" }, "with --core-url"],
  ["mojaloopCa", "ca.pem", {}, "without --mojaloop-hub-url"],
])(
  "%s without effect stops the start as a flag, and warns from a file",
  async (key, value, flags, when) => {
    await expect(resolveServerConfig({ ...flags, [key]: value }, {})).rejects.toThrow(
      `has no effect ${when}`,
    );
    const config = scratchFile(`${key}: ${value}`);
    expect((await resolveServerConfig({ ...flags, config }, {})).warnings).toEqual([
      `${key} in ${config} has no effect ${when}`,
    ]);
  },
);
