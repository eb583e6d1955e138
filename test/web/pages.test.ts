import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { pay } from "../support/pay.ts";
import { addCardholder, addSandboxClient, cardIssuer, intent } from "../support/uk.ts";
import { visitor } from "./visitor.ts";

const bank = await useBank();
const issuer = await cardIssuer(bank);
const SIGN_IN = /^\/customer\/sign-in/;

/** A browser that has followed an issuer's redirect and signed in. */
async function atConsentPage(party = issuer, options = {}) {
  const customer = await addCardholder(bank, options);
  const id = await party.stage(customer);
  const browser = visitor(bank);
  const { path: signIn } = await browser.go((await party.begin(intent(id))).url);
  const page = await browser.signIn(
    customer,
    `${new URL(signIn, bank.url).searchParams.get("next")}`,
  );
  return { customer, id, browser, page };
}

describe("sign-in", () => {
  test("needs both factors, and gives a new cookie for each", async () => {
    const [customer, browser] = [await bank.addCustomer(), visitor(bank)];
    const seen = new Set();
    const remember = () => seen.add(browser.cookies.get("payglot_session"));
    await browser.go("/customer").then(remember);
    await browser.password(customer).then(remember);
    expect((await browser.go("/customer/consents")).path).toMatch(SIGN_IN);
    const { path } = await browser.go("/customer/code", { code: "123456" });
    expect([path, remember().size]).toEqual(["/customer/approvals", 3]);
  });

  test("is locked for a while after five wrong passwords", async () => {
    const [customer, browser] = [await bank.addCustomer(), visitor(bank)];
    for (let count = 0; count < 5; count += 1) await browser.password(customer, "wrong");
    expect((await browser.password(customer)).status).toBe(401);
    await bank.sql(
      "UPDATE payglot.failed_sign_ins SET last_failed_at = now() - interval '16 minutes'",
    );
    expect((await browser.password(customer)).path).toBe("/customer/code");
  });

  test("is locked after five wrong codes, and the password does not unlock it", async () => {
    const [customer, browser] = [await bank.addCustomer(), visitor(bank)];
    await browser.password(customer);
    for (let count = 0; count < 5; count += 1)
      await browser.go("/customer/code", { code: "000000" });
    expect((await browser.signIn(customer)).status).toBe(401);
  });

  test("does not tell an unknown customer from a wrong password", async () => {
    const [customer, browser] = [await bank.addCustomer(), visitor(bank)];
    const known = await browser.password(customer, "wrong");
    const unknown = await browser.password({ id: "nobody" }, "wrong");
    expect(unknown.text.replace("nobody", customer.id)).toBe(known.text);
  });

  test("leads only to the bank's own pages", async () => {
    const { path } = await visitor(bank).signIn(await bank.addCustomer(), "//tpp.example/");
    expect(path).toBe("/customer/approvals");
  });

  test("ends at sign-out, and after five idle minutes", async () => {
    const [customer, browser] = [await bank.addCustomer(), visitor(bank)];
    await browser.signIn(customer);
    const cookie = `${browser.cookies.get("payglot_session")}`;
    await browser.go("/customer/sign-out", {});
    browser.cookies.set("payglot_session", cookie);
    expect((await browser.go("/customer")).path).toMatch(SIGN_IN);

    await browser.signIn(customer);
    await bank.sql(
      "UPDATE payglot.customer_sessions SET expires_at = expires_at - interval '5 minutes'",
    );
    expect((await browser.go("/customer")).path).toMatch(SIGN_IN);
  });
});

describe("the consent page", () => {
  test("takes an answer only from its own form", async () => {
    const { id, browser, page } = await atConsentPage();
    const decision = "approve";
    const [, elsewhere = ""] =
      /name="csrf" value="([^"]+)"/.exec((await visitor(bank).go("/customer")).text) ?? [];
    const refused = [
      await browser.go(page.path, { decision, csrf: "" }),
      await browser.go(page.path, { decision, csrf: elsewhere }),
      await browser.go(page.path, { decision }, { "sec-fetch-site": "cross-site" }),
    ];
    expect(refused.map(({ status }) => status)).toEqual([403, 403, 403]);
    expect(await issuer.status(id)).toBe("AwaitingAuthorisation");
    expect((await browser.go(page.path, { decision })).headers.location).toMatch(/#code=/);
  });

  test("is shown only in the browser that began the request", async () => {
    const { customer, page } = await atConsentPage();
    expect((await visitor(bank).signIn(customer, page.path)).status).toBe(403);
  });

  test("asks for a new sign-in for each redirect", async () => {
    const [customer, browser] = [await addCardholder(bank), visitor(bank)];
    await browser.signIn(customer);
    const { url } = await issuer.begin(intent(await issuer.stage(customer)));
    expect((await browser.go(url)).path).toMatch(SIGN_IN);
  });

  test("sends a customer who is too late back to the client", async () => {
    const { id, browser, page } = await atConsentPage();
    await bank.advance("PT11M");
    expect((await browser.go(page.path, { decision: "approve" })).headers.location).toMatch(
      /error=access_denied/,
    );
    expect(await issuer.status(id)).toBe("AwaitingAuthorisation");
  });

  test("shows markup in names as text", async () => {
    const name = `<img src=x> "&'`;
    const marked = await cardIssuer(bank, await addSandboxClient(bank, { name }));
    const { customer, id, browser, page } = await atConsentPage(marked, { name });
    await browser.go(page.path, { decision: "approve" });
    const client = await bank.addClient({ name });
    await pay(
      { url: bank.url, client },
      { from: customer, to: await bank.addCustomer({ name }), amount: "1" },
    );
    const pages = [page, await browser.password({ id: name }), await browser.signIn(customer)];
    for (const path of ["/customer/consents", `/customer/consents/${id}`])
      pages.push(await browser.go(path));
    for (const { text } of pages) {
      expect(text).toContain("&#60;img src=x&#62; &#34;&#38;&#39;");
      expect(text).not.toContain("<img");
    }
  });
});

test("a permission is seen and withdrawn by the account's signatories alone", async () => {
  const customer = await addCardholder(bank);
  const granted = await issuer.grant(customer);
  const path = `/customer/consents/${granted.id}`;
  const browser = visitor(bank);
  await browser.signIn(await bank.addCustomer());
  expect([(await browser.go(path)).status, (await browser.go(path, {})).status]).toEqual([
    404, 404,
  ]);
  expect((await issuer.confirm(granted)).status).toBe(201);

  await browser.signIn(customer);
  expect((await browser.go(path, {})).text).toContain("has been withdrawn");
  expect((await issuer.confirm(granted)).status).toBe(401);
});

test.each(["/customer/sign-in", "/customer/nowhere", "/oauth/uk/auth?client_id=nobody"])(
  "%s allows no script, no framing and no caching",
  async (path) => {
    expect((await visitor(bank).go(path)).headers).toMatchObject({
      "content-security-policy":
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
      "x-frame-options": "DENY",
      "cache-control": "no-store",
    });
  },
);

test("the session cookie is kept from scripts and from other sites' forms", async () => {
  expect(`${(await visitor(bank).go("/customer/sign-in")).headers["set-cookie"]}`).toMatch(
    /HttpOnly; SameSite=Lax/,
  );
});

test.each(["١٢٣٤٥٦", "۱۲۳ ۴۵۶"])("the code %s from an Arabic keyboard signs in", async (code) => {
  const browser = visitor(bank);
  await browser.password(await addCardholder(bank));
  expect((await browser.go("/customer/code", { code })).path).toBe("/customer/approvals");
});
