import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { expectAccessible, signIn, useBrowser } from "../support/browser.ts";
import { aed, goTo, newIban } from "../uae/fixtures/tpp.ts";
import { creditor, multi, paymentFile, single, v2Scene } from "../uae/fixtures/v2.ts";

const bank = await useBank();
const { openPage } = await useBrowser();
const { tpp, payer, gym, detail } = await v2Scene(bank);
await goTo(bank, "2095-01-10T12:00");

const monthly = { PeriodType: "Month", PeriodStartDate: "2095-01-31" };
const [fixed, upTo] = [{ Amount: aed(250) }, { MaximumIndividualAmount: aed(400) }];
const dates = (amount: object) => ({
  Schedule: ["2095-03-01", "2095-02-01"].map((PaymentExecutionDate) => ({
    PaymentExecutionDate,
    ...amount,
  })),
});
const { xml, terms } = paymentFile(payer, [
  [gym, 1200],
  [{ iban: newIban() }, 3400.5],
]);
const FilePayment = {
  ...terms,
  FileReference: "January pay",
  RequestedExecutionDate: "2095-01-28",
};

interface Case {
  name: string;
  controls: object;
  says: string[];
  parties?: object;
  file?: string;
  locale?: string;
}

const periodic = multi(
  "FixedPeriodicSchedule",
  { ...monthly, ...fixed },
  { MaximumCumulativeNumberOfPayments: 12 },
);

test.for<Case>([
  {
    name: "single",
    controls: single(),
    says: [
      "Approve this payment?",
      "Single instant payment AED 50.00 One payment",
      "Desert Gym",
      "Member 1042",
      "for refunds",
    ],
  },
  {
    name: "fixed-periodic",
    controls: periodic,
    says: [
      "Allow these payments?",
      "exactly AED 250.00. Only on the due dates: 31 January 2095, and then each month. At most one payment on each due date. At most 12 payments in all. The permission ends",
    ],
  },
  {
    name: "variable-periodic",
    controls: multi("VariablePeriodicSchedule", { ...monthly, ...upTo }),
    says: ["at most AED 400.00. Only on the due dates: 31 January 2095"],
  },
  {
    name: "fixed-defined",
    controls: multi("FixedDefinedSchedule", dates(fixed)),
    says: ["AED 250.00 on 1 February 2095. AED 250.00 on 1 March 2095. At most AED 500.00 in all."],
  },
  {
    name: "variable-defined",
    controls: multi("VariableDefinedSchedule", dates(upTo)),
    says: ["Up to AED 400.00 on 1 February 2095.", "At most AED 800.00 in all."],
  },
  {
    name: "fixed-on-demand",
    controls: multi("FixedOnDemand", {
      ...monthly,
      ...fixed,
      Controls: { MaximumCumulativeNumberOfPaymentsPerPeriod: 2 },
    }),
    says: ["exactly AED 250.00. At most 2 payments each month", "Not before 31 January 2095."],
  },
  {
    name: "variable-on-demand",
    controls: multi("VariableOnDemand", {
      ...monthly,
      Controls: { ...upTo, MaximumCumulativeValueOfPaymentsPerPeriod: aed(1000) },
    }),
    parties: {
      Creditor: [
        creditor(gym),
        {
          CreditorAccount: {
            ...creditor({ iban: newIban() }).CreditorAccount,
            Name: { en: "Palm Foods LLC" },
            TradingName: { en: "Palm Café" },
          },
        },
      ],
    },
    says: ["At most AED 1,000.00 each month", "Desert Gym", "Palm Foods LLC Trading as Palm Café"],
  },
  {
    name: "combined",
    controls: { ConsentSchedule: { ...single().ConsentSchedule, ...periodic.ConsentSchedule } },
    says: ["Allow these payments?", "Part 1 One payment of AED 50.00. Part 2 Each payment"],
  },
  {
    name: "delegated",
    controls: { IsDelegatedAuthentication: true },
    parties: {},
    says: [
      "no limit on the amount. It may pay anyone.",
      "not by your bank",
      "By the bank's tariff",
    ],
  },
  {
    name: "file",
    controls: { ConsentSchedule: { FilePayment } },
    parties: {},
    file: xml,
    says: [
      "AED 3,400.50",
      `The file pays from ${payer.iban}`,
      "January pay",
      "Payment date 28 January 2095",
    ],
  },
  {
    name: "file-to-come",
    controls: { ConsentSchedule: { FilePayment } },
    parties: {},
    says: ["At most AED 4,600.50 in all.", "Not received yet"],
  },
  {
    name: "arabic",
    controls: periodic,
    locale: "ar-AE",
    says: ["في مواعيد الاستحقاق فقط: 31 يناير 2095، ثم كل شهر.", "نادي الصحراء"],
  },
])(
  "the $name consent is stated in full",
  async ({ name, controls, parties, file, locale = "en-GB", says }) => {
    const asked = await detail(
      controls,
      { CreditorReference: "Member 1042", Permissions: ["ReadRefundAccount"] },
      parties,
    );
    const { url } = await tpp.push(asked);
    if (file) {
      await tpp.call(tpp.own, "POST", `/payment-consents/${asked.consent.ConsentId}/file`, file, {
        "content-type": "application/xml",
        "x-idempotency-key": randomUUID(),
      });
    }
    const page = await openPage({ locale });
    await page.goto(url);
    await signIn(page, payer);
    await expectAccessible(page, `uae-v2-${name}`);
    const text = (await page.locator("main").innerText()).replace(/\s+/g, " ");
    for (const phrase of says) expect(text).toContain(phrase);
  },
);
