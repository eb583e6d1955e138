import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { expectAccessible, signIn, useBrowser } from "../support/browser.ts";
import { draftScene } from "../uae/fixtures/draft.ts";
import { aed, goTo } from "../uae/fixtures/tpp.ts";

const bank = await useBank();
const { openPage } = await useBrowser();
const { tpp, payer, detail } = await draftScene(bank);
await goTo(bank, "2095-01-10T12:00");

const combined = {
  SinglePayment: {
    Type: "UAEOF.SingleFutureDatedPayment",
    Amount: aed(50),
    RequestedExecutionDateTime: "2095-01-20T09:00:00+04:00",
  },
  MultiPayment: {
    Type: "UAEOF.FixedRecurringPayment",
    TotalNumberOfPayments: 10,
    PeriodicSchedule: { PeriodType: "Month", PeriodStartDate: "2095-02-01", Amount: aed(100) },
  },
};

test.each([
  [
    "en-GB",
    "ltr",
    [
      "Single future-dated payment",
      "Regular payments of a fixed amount",
      "each month",
      "Desert Gym",
    ],
  ],
  ["ar-AE", "rtl", ["دفعة واحدة بتاريخ لاحق", "دفعات دورية بمبلغ ثابت", "كل شهر", "نادي الصحراء"]],
])(
  "a combined consent is stated in %s, with the creditor's name in that language",
  async (locale, direction, phrases) => {
    const page = await openPage({ locale });
    await page.goto((await tpp.push(await detail(combined))).url);
    await signIn(page, payer);
    const text = await page.locator("main").innerText();
    for (const phrase of phrases) expect(text).toContain(phrase);
    expect(await page.locator("html").getAttribute("dir")).toBe(direction);
    await expectAccessible(page, `uae-${locale}`);
  },
);
