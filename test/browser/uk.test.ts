import { UnsecuredJWT } from "jose";
import * as openid from "openid-client";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { expectAccessible, signIn, startLanding, useBrowser } from "../support/browser.ts";
import { PASSWORD } from "../support/operator.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, addSandboxClient, cardIssuer, intent } from "../support/uk.ts";

const bank = await useBank({ demo: true });
const { openPage } = await useBrowser();

async function scene(redirectUri?: string) {
  const landing = await startLanding();
  const redirectUris = [redirectUri ?? landing.redirectUri];
  const issuer = await cardIssuer(
    bank,
    await addSandboxClient(bank, { name: "Kite Card", redirectUris }),
  );
  const customer = await addCardholder(bank);
  const id = await issuer.stage(customer);
  return { ...landing, issuer, customer, id, page: await openPage() };
}

const press = (page: Page, name: string) => page.getByRole("button", { name }).click();
const heading = (page: Page, name: string) => page.getByRole("heading", { name }).waitFor();

test("a customer agrees in a browser, and the issuer is told about funds", async () => {
  const { issuer, customer, id, page, arrival } = await scene();
  const complaints: string[] = [];
  page.on("console", (message) => complaints.push(message.text()));
  const { url, checks } = await issuer.begin(intent(id));
  await page.goto(url);
  await signIn(page, customer);
  expect(await page.locator("main").innerText()).toMatch(
    /Kite Card asks to check[\s\S]*only yes or no/,
  );
  await press(page, "Approve");

  const tokens = await openid.authorizationCodeGrant(issuer.config, await arrival(page), checks);
  const answer = await issuer.confirm({ id, token: tokens.access_token });
  expect(answer.body.Data.FundsAvailable).toBe(true);
  expect(complaints).toEqual([]);
});

test("the keyboard alone is enough", async () => {
  const { issuer, customer, id, page, arrival } = await scene();
  const { keyboard } = page;
  await page.goto((await issuer.begin(intent(id))).url);
  await page.locator("#customer:focus").waitFor();
  await keyboard.type(customer.id);
  await keyboard.press("Tab");
  await keyboard.type(`${PASSWORD}\n`);
  await page.locator("#code:focus").waitFor();
  await keyboard.type("123456\n");
  await heading(page, "Allow balance checks?");
  await page.waitForLoadState();
  for (const stop of ["العربية", "Approve"]) {
    await keyboard.press("Tab");
    expect(await page.locator(":focus").innerText()).toBe(stop);
    expect(await page.evaluate("getComputedStyle(document.activeElement).outlineStyle")).toBe(
      "solid",
    );
  }
  await keyboard.press("Enter");
  expect((await arrival(page)).hash).toContain("code=");
  expect(await issuer.status(id)).toBe("Authorised");
});

test("declining, or cancelling before sign-in, goes back to the issuer", async () => {
  const { issuer, customer, id, page, arrival } = await scene();
  await page.goto((await issuer.begin(intent(id))).url);
  await press(page, "Cancel and return to Kite Card");
  expect((await arrival(page)).hash).toContain("error=access_denied");
  expect(await issuer.status(id)).toBe("AwaitingAuthorisation");

  await page.goto((await issuer.begin(intent(id))).url);
  await signIn(page, customer);
  await press(page, "Decline");
  expect((await arrival(page)).hash).toContain("error=access_denied");
  expect(await issuer.status(id)).toBe("Rejected");
});

test("the issuer's callback may send the browser on to another site", async () => {
  const app = await startLanding();
  const callback = await startReceiver((response) =>
    response.writeHead(302, { location: app.redirectUri }).end(),
  );
  const { issuer, customer, id, page } = await scene(callback.url);
  await page.goto((await issuer.begin(intent(id))).url);
  await signIn(page, customer);
  await press(page, "Approve");
  expect((await app.arrival(page)).hash).toContain("code=");
});

test("a response can be posted to the issuer as a form", async () => {
  const callback = await startReceiver((response) => response.end());
  const { issuer, customer, id, page } = await scene(callback.url);
  await page.goto((await issuer.begin({ ...intent(id), response_mode: "form_post" })).url);
  await signIn(page, customer);
  await press(page, "Approve");
  expect(await callback.next()).toMatchObject({
    method: "POST",
    text: expect.stringMatching(/code=/),
  });
});

test("a customer approves on another device, and later withdraws", async () => {
  const { issuer, customer, id, page } = await scene();
  const signed = await openid.buildAuthorizationUrlWithJAR(
    issuer.config,
    {
      ...intent(id),
      login_hint_token: new UnsecuredJWT({ sub: customer.id }).encode(),
      binding_message: "K7 Q2",
    },
    issuer.signingKey,
  );
  const started = await openid.initiateBackchannelAuthentication(
    issuer.config,
    signed.searchParams,
  );
  await page.goto(`${bank.url}/customer`);
  await signIn(page, customer);
  await page.getByRole("link", { name: "Kite Card" }).click();
  await page.getByText("Check that your other device shows: K7 Q2").waitFor();
  await expectAccessible(page, "en-decoupled");
  await press(page, "Approve");
  await heading(page, "You have approved the request");
  const { access_token: token } = await openid.pollBackchannelAuthenticationGrant(
    issuer.config,
    started,
  );
  expect((await issuer.confirm({ id, token })).status).toBe(201);

  await page.goto(`${bank.url}/customer/consents`);
  await page.getByRole("link", { name: "Kite Card" }).click();
  await press(page, "Withdraw this permission");
  await page.getByText("Withdrawn", { exact: true }).waitFor();
  expect((await issuer.confirm({ id, token })).status).toBe(401);
  expect(await issuer.status(id)).toBe("Revoked");
});

test("a demo customer signs in without typing a password", async () => {
  const page = await openPage();
  await page.goto(`${bank.url}/customer`);
  await press(page, "Alice (demo)");
  await page.getByText("the code is always 123456").waitFor();
  await page.getByLabel("One-time code").fill("123456");
  await press(page, "Sign in");
  await heading(page, "Waiting for your approval");
});

test("another site cannot frame the pages", async () => {
  const site = await startReceiver((response) =>
    response
      .writeHead(200, { "content-type": "text/html" })
      .end(`<iframe src="${bank.url}/customer/sign-in"></iframe>`),
  );
  const page = await openPage();
  await page.goto(site.url);
  expect(page.frames().map((frame) => frame.url())).toEqual([
    `${site.url}/`,
    "chrome-error://chromewebdata/",
  ]);
});
