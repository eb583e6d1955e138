import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { expectAccessible, signIn, startLanding, useBrowser } from "../support/browser.ts";
import { basic, send } from "../support/http.ts";
import { PASSWORD } from "../support/operator.ts";
import { pay } from "../support/pay.ts";
import { addCardholder, addSandboxClient, cardIssuer, intent } from "../support/uk.ts";

const bank = await useBank({ demo: true });
const { openPage } = await useBrowser();
const LANGUAGES = [
  ["en", "ltr"],
  ["ar", "rtl"],
];

async function visitIn(language: string, direction: string) {
  const page = await openPage({ locale: language });
  async function check(name: string) {
    await expectAccessible(page, `${language}-${name}`);
    expect(await page.locator(`html[lang=${language}][dir=${direction}]`).count(), name).toBe(1);
  }
  /** Clicks, and waits for the page that it leads to. */
  const follow = (selector: string) =>
    Promise.all([page.waitForEvent("load"), page.locator(selector).first().click()]);
  return { page, check, follow };
}

test.each(LANGUAGES)(
  "the pages of a redirect are accessible in %s",
  async (language, direction) => {
    const { page, check, follow } = await visitIn(language, direction);
    const { redirectUri, arrival } = await startLanding();
    const client = await addSandboxClient(bank, { name: "Kite Card", redirectUris: [redirectUri] });
    const issuer = await cardIssuer(bank, client);
    const customer = await addCardholder(bank, { name: "Dana Reed" });
    const ExpirationDateTime = new Date(Date.now() + 90 * 86_400_000).toISOString();
    await page.goto(
      (await issuer.begin(intent(await issuer.stage(customer, { ExpirationDateTime })))).url,
    );
    await check("sign-in");
    await page.fill("#customer", customer.id);
    await page.fill("#password", "wrong");
    await follow(".actions button");
    await check("sign-in-failed");
    await signIn(page, await addCardholder(bank));
    await check("not-yours");
    await follow("main button.link");
    await page.fill("#customer", customer.id);
    await page.fill("#password", PASSWORD);
    await follow(".actions button");
    await check("code");
    await page.fill("#code", "123456");
    await follow(".actions button");
    await check("consent");
    await page.click("[value=approve]");
    await arrival(page);

    await page.goto(`${bank.url}/customer/consents`);
    await signIn(page, customer);
    await check("permissions");
    await follow(".rows a");
    await check("permission");
    await follow("button.danger");
    await check("withdrawn");
  },
);

test.each(LANGUAGES)("the pages of approvals are accessible in %s", async (language, direction) => {
  const { page, check, follow } = await visitIn(language, direction);
  const [signer, partner] = [await bank.addCustomer(), await bank.addCustomer()];
  const signatories = [signer.id, partner.id];
  const from = await bank.addCustomer({
    name: "Reed & Stone Ltd",
    signatories,
    approvalsRequired: 2,
  });
  const to = await bank.addCustomer({ name: "City Water" });
  const client = await bank.addClient({ name: "Ledgerly" });
  await page.goto(`${bank.url}/customer`);
  await signIn(page, signer);
  await check("nothing-waiting");

  await pay({ url: bank.url, client }, { from, to, amount: "42.50" });
  await send("POST", `${bank.url}/1.2.0/mm/accounts/accountid/${from.id}/debitmandates`, {
    headers: { authorization: basic(client) },
    body: {
      payee: [{ key: "accountid", value: to.id }],
      startDate: (await bank.now()).toISOString().slice(0, 10),
      currency: "GBP",
      amountLimit: "60",
      frequencyType: "monthspecificdate",
      numberOfPayments: 12,
    },
  });
  await page.reload();
  await check("approvals");
  for (const name of ["first-approval", "second-approval"]) {
    await follow(".rows a");
    await check(name);
    await follow("[value=approve]");
    await check("outcome");
    await follow("nav a");
  }
  await page.goto(`${bank.url}/customer/nowhere`);
  await check("not-found");
});

test("the page for a request that cannot go back to its client is accessible", async () => {
  const { page, check } = await visitIn("en", "ltr");
  await page.goto(`${bank.issuers.uk}/auth?client_id=nobody`);
  expect(await page.locator("main").innerText()).toContain("invalid_client");
  await check("refused");
});
