import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { demos } from "../../src/sandbox/demos/list.ts";
import { standards } from "../../src/standards/index.ts";
import { useBank } from "../support/bank.ts";
import { expectAccessible, signIn, startLanding, useBrowser } from "../support/browser.ts";
import { openConsole } from "../support/console.ts";
import { basic, send } from "../support/http.ts";
import { pay } from "../support/pay.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, addSandboxClient, cardIssuer, intent } from "../support/uk.ts";

const MARKUP = `<img src=x onerror="document.title='run'"><b id="planted">`;

const bank = await useBank({ demo: true });
const browser = await useBrowser();

/** A page that must raise no script error, break no rule of its policy and ask no other host. */
async function open(path: string, { isSignedIn = true } = {}) {
  const page = await browser.openPage({ permissions: ["clipboard-read", "clipboard-write"] });
  const faults: string[] = [];
  page.on("pageerror", ({ message }) => faults.push(message));
  page.on(
    "console",
    (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()),
  );
  page.on("request", (request) => request.url().startsWith(bank.url) || faults.push(request.url()));
  onTestFinished(() => expect(faults).toEqual([]));
  if (isSignedIn) await page.goto(bank.consoleLink);
  await page.goto(bank.url + path);
  return page;
}

const text = (page: Page) => page.locator("main").innerText();

async function press(page: Page, role: "button" | "link", name: string | RegExp) {
  const loaded = page.waitForEvent("load", { timeout: 100_000 });
  await page.getByRole(role, { name, exact: true }).first().click({ timeout: 100_000 });
  await loaded;
}

async function expectMarkupAsText(page: Page) {
  expect(await page.locator("main").textContent()).toContain("<img src=x");
  expect(await page.locator("img, #planted").count()).toBe(0);
}

function transfer(from: { id: string }, to: { id: string }, fields: object, headers: object = {}) {
  return send("POST", `${bank.url}/1.2.0/mm/transactions/type/transfer`, {
    headers: { authorization: basic(bank.client), ...headers },
    body: {
      amount: "12.50",
      currency: "GBP",
      debitParty: [{ key: "accountid", value: from.id }],
      creditParty: [{ key: "accountid", value: to.id }],
      ...fields,
    },
  });
}

test("the admin token signs in, and signing out closes the console again", async () => {
  const page = await open("/console/payments", { isSignedIn: false });
  await expectAccessible(page, "sign-in");
  await page.getByLabel("Admin token").fill(bank.adminToken);
  await press(page, "button", "Sign in");
  expect(await page.title()).toBe("Start · Payglot");
  await page.getByText("With curl and jq").first().click();
  await expectAccessible(page, "start");
  await press(page, "button", "Sign out");
  expect(await page.title()).toContain("Sign in");
});

test.for([...demos.keys()])(
  "one click runs the flow of %s and draws its messages",
  async (name) => {
    const page = await open("/");
    await press(
      page,
      "button",
      `Run the flow of ${standards.find((each) => each.name === name)?.title}`,
    );
    expect(await page.getByRole("alert").allInnerTexts()).toEqual([]);
    expect(await page.locator(".steps li").count()).toBeGreaterThan(2);
    await expectAccessible(page, `run-${name}`);

    for (const kind of ["consents", "payments"]) {
      await page.goto(`${bank.url}/console/${kind}?standard=${name}`);
      await press(page, "link", /^…/);
      expect(await page.locator(".diagram .from-client").count(), kind).toBeGreaterThan(0);
      await expectAccessible(page, `${kind}-${name}`);
    }
  },
);

test("a customer's own browser appears in the diagram, without the password", async () => {
  const { redirectUri, arrival } = await startLanding();
  const issuer = await cardIssuer(
    bank,
    await addSandboxClient(bank, { redirectUris: [redirectUri] }),
  );
  const customer = await addCardholder(bank);
  const id = await issuer.stage(customer);
  const page = await browser.openPage();
  await page.goto((await issuer.begin(intent(id))).url);
  await signIn(page, customer);
  await page.getByRole("button", { name: "Approve" }).click();
  await arrival(page);

  const operator = await openConsole(bank);
  const arrows = await operator.arrows(`/console/consents/${id}`);
  expect(arrows).toContain("customer GET /oauth/uk/auth 303");
  expect(arrows).toContain("customer POST /customer/requests/ID 303");
  expect(await operator.ids("/console/traffic?q=password=")).not.toEqual([]);
  expect(await operator.ids("/console/traffic?q=horse")).toEqual([]);
});

test("a consent shows how much of each limit is used, and can be revoked", async () => {
  const [payer, shop] = await Promise.all([bank.addCustomer({ name: MARKUP }), bank.addCustomer()]);
  const headers = { authorization: basic(bank.client) };
  const payee = [{ key: "accountid", value: shop.id }];
  await send("POST", `${bank.url}/1.2.0/mm/accounts/accountid/${payer.id}/debitmandates`, {
    headers,
    body: {
      payee,
      currency: "GBP",
      startDate: "2020-01-01",
      amountLimit: "20",
      numberOfPayments: 4,
    },
  });
  const page = await open(`/console/consents?q=${payer.id}`);
  await expectMarkupAsText(page);
  await press(page, "link", /^…/);
  const debitParty = [{ key: "mandatereference", value: page.url().split("/").at(-1) }];
  await transfer(payer, shop, { debitParty });

  await expect.poll(() => page.getByRole("meter").getAttribute("value")).toBe("25");
  expect(await text(page)).toMatch(/Each payment, at most\s+20.00 GBP/);
  await expectMarkupAsText(page);
  await press(page, "button", "Revoke");
  expect(await page.locator("dd .badge").innerText()).toBe("revoked");
  await press(page, "link", "Consents");
  await expectAccessible(page, "consents");
});

test("markup in names and references stays text, from a payment to its statement", async () => {
  const [payer, payee] = await Promise.all([
    bank.addCustomer({ name: MARKUP }),
    bank.addCustomer(),
  ]);
  await transfer(payer, payee, { descriptionText: MARKUP }, { "x-note": MARKUP });
  const page = await open("/console/payments");
  await expectMarkupAsText(page);
  await expectAccessible(page, "payments");

  await page.getByRole("searchbox").fill(MARKUP);
  await press(page, "button", "Search");
  expect(await page.getByRole("searchbox").inputValue()).toBe(MARKUP);
  await press(page, "link", /^…/);
  await page.locator(".diagram summary").first().click();
  expect(await text(page)).toContain("authorization: Basic ••••");
  expect(await text(page)).toMatch(/-12.50 GBP\s+then 87.50 GBP/);
  await expectMarkupAsText(page);
  await expectAccessible(page, "payment");

  await press(page, "link", MARKUP);
  expect(await page.title()).toBe(`${MARKUP} · Payglot`);
  expect(await page.locator("tbody tr").count()).toBe(2);
  await expectMarkupAsText(page);
  await expectAccessible(page, "account");
  await page.goto(`${bank.url}/console/accounts?q=onerror`);
  await expectMarkupAsText(page);
  await page.goto(`${bank.url}/console/accounts`);
  await expectAccessible(page, "accounts");
});

test("a list updates by itself, and an opened message stays open", async () => {
  const [from, to] = await Promise.all([bank.addCustomer(), bank.addCustomer()]);
  const page = await open(`/console/payments?q=${from.id}`);
  expect(await text(page)).toContain("No payment matches");
  const { body } = await pay(bank, { from, to });
  await press(page, "link", /^…/);
  await page.locator(".diagram summary").first().click();
  await send("GET", `${bank.url}/1.2.0/mm/requeststates/${body.serverCorrelationId}`, {
    headers: { authorization: basic(bank.client) },
  });
  await expect.poll(() => page.locator(".diagram li").count()).toBe(2);
  expect(await page.locator(".diagram li > details[open]").count()).toBe(1);

  await page.getByRole("button", { name: "Copy" }).first().click();
  await expect.poll(() => page.evaluate("navigator.clipboard.readText()")).toContain(from.id);
});

test("a refusal is found by its request's id, with the limit and its usage", async () => {
  const limits = { daily: { maxValue: "20" } };
  const [from, to] = await Promise.all([bank.addCustomer({ limits }), bank.addCustomer()]);
  await transfer(from, to, {});
  const { headers } = await transfer(from, to, { descriptionText: MARKUP });
  const page = await open("/console/traffic");
  await expectAccessible(page, "traffic");
  await page.getByRole("searchbox").fill(`${headers["payglot-request-id"]}`);
  await press(page, "button", "Search");
  await press(page, "link", /^POST/);
  expect(await page.locator(".finding").innerText()).toMatch(/20.00 GBP, of which 12.50 GBP used/);
  await expectMarkupAsText(page);
  await expectAccessible(page, "request");
});

test("an approval is answered in the customer's place", async () => {
  const [payer, shop] = await Promise.all([bank.addCustomer(), bank.addCustomer({ name: MARKUP })]);
  const client = await bank.addClient({ customerId: shop.id });
  await transfer(payer, shop, {}, { authorization: basic(client) });
  const page = await open("/console/approvals");
  await expectMarkupAsText(page);
  await expectAccessible(page, "approvals");
  await press(page, "button", "Approve");
  expect(await text(page)).toContain("Nothing waits");
  expect((await bank.account(payer)).balance).toBe("87.50");
});

test("a callback shows its attempts and answers, and is sent again on request", async () => {
  const receiver = await startReceiver((response, received) =>
    response.writeHead(received === receiver.received[0] ? 500 : 200).end(MARKUP),
  );
  const [from, to] = await Promise.all([bank.addCustomer(), bank.addCustomer()]);
  await pay(bank, { from, to, headers: { "x-callback-url": `${receiver.url}/hook` } });
  const page = await open(`/console/callbacks?q=${receiver.url}`);
  await press(page, "link", `${receiver.url}/hook`);
  await expect.poll(() => page.locator("tbody .badge").allInnerTexts()).toEqual(["500", "200"]);
  await expectMarkupAsText(page);
  await expectAccessible(page, "callback");
  await press(page, "button", "Resend");
  await expect.poll(() => receiver.received.length).toBe(3);
  expect(receiver.received[2]?.text).toBe(receiver.received[1]?.text);
  await press(page, "link", "Callbacks");
  await expectAccessible(page, "callbacks");
});

test("the inbox shows what was sent to it", async () => {
  await send("POST", `${bank.url}/sandbox/inbox/app/${encodeURIComponent(MARKUP)}`, {
    body: { note: MARKUP },
  });
  const page = await open("/console/inbox");
  await page.locator("#list summary").first().click();
  await expectMarkupAsText(page);
  await expectAccessible(page, "inbox");
});

test("a client is registered, its secrets are shown once, and it can be disabled", async () => {
  const page = await open("/console/clients");
  await page.getByLabel("Name", { exact: true }).fill(MARKUP);
  await page.getByLabel("Rules").selectOption("relaxed");
  await press(page, "button", "Register");
  await expectAccessible(page, "credentials");
  const [clientId = "", clientSecret = ""] = await page.locator("pre").allInnerTexts();
  const status = async () =>
    (
      await send("GET", `${bank.url}/1.2.0/mm/transactions/none`, {
        headers: { authorization: basic({ clientId, clientSecret }) },
      })
    ).status;
  expect(await status()).toBe(404);

  await press(page, "link", clientId);
  expect(await page.content()).not.toContain(clientSecret);
  await expectMarkupAsText(page);
  await expectAccessible(page, "client");
  await press(page, "button", "Disable");
  expect(await status()).toBe(401);
  await press(page, "button", "Enable");
  expect(await status()).toBe(404);
  await press(page, "button", "Replace secret and API key");
  expect(await status()).toBe(401);
  await press(page, "link", "Clients");
  await expectMarkupAsText(page);
  await expectAccessible(page, "clients");
});

test("the clock moves, and a bad duration is refused beside its form", async () => {
  const page = await open("/console/clock");
  const before = await bank.now();
  await press(page, "button", "+ 1 day");
  expect(Math.round((+(await bank.now()) - +before) / 3_600_000)).toBe(24);
  await page.getByLabel("An ISO 8601 duration").fill(MARKUP);
  await press(page, "button", "Advance");
  expect(await page.getByRole("alert").innerText()).toContain("advance");
  expect(await page.getByLabel("An ISO 8601 duration").inputValue()).toBe(MARKUP);
  await expectAccessible(page, "clock");
});

test("a fault that is set in the console strikes, and a reset keeps the operator signed in", async () => {
  const [from, to] = await Promise.all([bank.addCustomer(), bank.addCustomer()]);
  const page = await open("/console/faults");
  await page.locator("[name=kind]").selectOption("unavailable");
  await page.getByLabel("Only this account").fill(from.id);
  await press(page, "button", "Add the fault");
  expect([(await pay(bank, { from, to })).status, (await pay(bank, { from, to })).status]).toEqual([
    503, 202,
  ]);
  await expect.poll(() => text(page)).toMatch(/spent\s+1 of 1/);
  await expectAccessible(page, "faults");
  await press(page, "button", "Remove");
  expect(await text(page)).toContain("No fault is set");

  await page.getByRole("checkbox").check();
  await press(page, "button", "Reset");
  await press(page, "link", "Payments");
  expect(await text(page)).toContain("No payments yet");
});

test("the API reference opens without signing in", async () => {
  const page = await open("/docs", { isSignedIn: false });
  await expectAccessible(page, "docs");
  for (const title of [...standards.map((each) => each.title), "Admin and sandbox"]) {
    await press(page, "link", title);
    await page.locator(".operation:has(.post) > summary").first().click();
    await expectAccessible(page, `docs-${page.url().split("/").at(-1)}`);
  }
  await page.goto(`${bank.url}/docs/nothing`);
  await expectAccessible(page, "not-found");
});
