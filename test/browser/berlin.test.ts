import { expect, test } from "vitest";
import { hrefOf, useScene } from "../berlin/scene.ts";
import { expectAccessible, signIn, startLanding, useBrowser } from "../support/browser.ts";

const { tpp, addPerson, balance } = await useScene();
const { openPage } = await useBrowser();

test.each([
  ["Approve", "/callback", "finalised", "85.00"],
  ["Decline", "/callback/sorry", "failed", "100.00"],
])("a customer who presses %s after a redirect returns to %s", async (button, ...expected) => {
  const [{ redirectUri, arrival }, payer, page] = await Promise.all([
    startLanding(),
    addPerson(),
    openPage(),
  ]);
  const addresses = {
    "tpp-redirect-uri": redirectUri,
    "tpp-nok-redirect-uri": `${redirectUri}/sorry`,
  };
  const made = await tpp.initiate(
    payer,
    { creditorName: "<b>Shop</b>" },
    addresses,
    "/v1/payments/target-2-payments",
  );
  await page.goto(hrefOf(made, "scaRedirect"));
  await signIn(page, payer);
  expect(await page.locator("main").innerText()).toMatch(
    /10\.00[\s\S]*<b>Shop<\/b>[\s\S]*Fee[\s\S]*5\.00[\s\S]*15\.00/,
  );
  if (button === "Approve") await expectAccessible(page, "berlin-payment");
  await page.getByRole("button", { name: button }).click();
  expect([(await arrival(page)).pathname, await tpp.scaStatus(made), await balance(payer)]).toEqual(
    expected,
  );
});
