import * as openid from "openid-client";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { expectAccessible, signIn, startLanding, useBrowser } from "../support/browser.ts";
import { addCardholder, addSandboxClient, intent } from "../support/uk.ts";
import { ELSEWHERE, gbp, payer, Risk, recurring, single } from "../uk/payer.ts";

const bank = await useBank();
const { openPage } = await useBrowser();

async function consentPage(product: string, Data: object, customer: { id: string }) {
  const { redirectUri, arrival } = await startLanding();
  const party = await payer(
    bank,
    "v3.1",
    await addSandboxClient(bank, { name: "Till Pay", redirectUris: [redirectUri] }),
  );
  const ConsentId = (await party.ask(product, Data)).body.Data.ConsentId;
  const { url, checks } = await party.begin(intent(ConsentId, "payments"));
  const page = await openPage();
  await page.goto(url);
  await signIn(page, customer);
  for (const language of ["ar", "en"]) {
    await page.goto(`${page.url().split("?")[0]}?lang=${language}`);
    await expectAccessible(page, `${language}-uk-${product}`);
  }
  const text = (await page.locator("main").innerText()).replace(/\s+/g, " ");
  const tokens = async () =>
    openid.authorizationCodeGrant(party.config, await arrival(page), checks);
  return { party, page, text, ConsentId, tokens };
}

test("a customer chooses the account, and the payment is taken from it", async () => {
  const customer = await addCardholder(bank, { name: "Dana Reed" });
  const firm = await addCardholder(bank, { name: "Reed Ltd", signatories: [customer.id] });
  const Initiation = single("12.50", { RemittanceInformation: { Reference: "Order 81" } });
  const { party, page, text, ConsentId, tokens } = await consentPage(
    "domestic-payment",
    { Initiation, ReadRefundAccount: "Yes" },
    customer,
  );
  expect(text).toMatch(
    /Approve this payment\?.*£12\.50.*ACME Inc.*Order 81.*account's name and number/,
  );
  await page.getByLabel("Reed Ltd").check();
  await page.click("[value=approve]");
  const body = { Data: { ConsentId, Initiation }, Risk };
  await party.call("POST", "/domestic-payments", { token: (await tokens()).access_token, body });
  expect((await bank.account(firm)).balance).toBe("87.50");
});

test("a standing order is stated in plain words", async () => {
  const Initiation = {
    Frequency: "IntrvlMnthDay:02:15",
    NumberOfPayments: "3",
    FirstPaymentDateTime: "2090-01-15T09:00:00Z",
    FirstPaymentAmount: gbp("50"),
    RecurringPaymentAmount: gbp("20"),
    CreditorAccount: ELSEWHERE,
  };
  const { text } = await consentPage(
    "domestic-standing-order",
    { Permission: "Create", Initiation },
    await addCardholder(bank),
  );
  expect(text).toMatch(/At most 3 payments in all.*At most £90\.00 in all/);
  expect(text).toContain(
    "First payment £50.00 First paid on 15 January 2090 Later payments £20.00 How often Every 2 months From 15 March 2090 Last paid on 15 May 2090",
  );
});

test("recurring payments are stated with each limit, the pro-rated one included", async () => {
  const PeriodicLimits = [{ PeriodType: "Month", PeriodAlignment: "Calendar", ...gbp("300") }];
  const Data = recurring({ PeriodicLimits, ValidFromDateTime: "2090-06-06T00:00:00Z" });
  const { text } = await consentPage("domestic-vrp", Data, await addCardholder(bank));
  expect(text).toMatch(
    /at most £40\.00.*£300\.00 each month.*£250\.00 in what is left.*Not before 6 June 2090/,
  );
});
