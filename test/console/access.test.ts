import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { send } from "../support/http.ts";
import { useLiveBank } from "../support/live.ts";

const [bank, live] = await Promise.all([useBank(), useLiveBank()]);
const operator = await openConsole(bank);
const liveOperator = await openConsole(live);

const RECORDS = ["payments", "consents", "approvals", "accounts", "clients", "callbacks"];
const SANDBOX_ONLY = ["traffic", "inbox", "clock", "faults"];
const FORM = { "content-type": "application/x-www-form-urlencoded" };

test.for(["", ...RECORDS, ...SANDBOX_ONLY])("/console/%s needs a session", async (page) => {
  for (const cookie of [undefined, `${operator.cookie}0`, liveOperator.cookie]) {
    expect((await send("GET", `${bank.url}/console/${page}`, { headers: { cookie } })).status).toBe(
      401,
    );
  }
  const { status, headers } = await operator.get(`/console/${page}`);
  expect(status).toBe(200);
  expect(headers["content-security-policy"]).toMatch(
    /^default-src 'none'; style-src 'self'; img-src data:; script-src 'self';/,
  );
  expect(headers["cache-control"]).toBe("no-store");
});

test("a wrong key, a wrong token or a client's secret does not sign in", async () => {
  const url = `${bank.url}/console/sign-in`;
  for (const answer of [
    await send("GET", `${url}?key=wrong`),
    await send("GET", `${url}?key=${operator.cookie.split("=")[1]}`),
    await send("POST", url, { body: `token=${bank.client.clientSecret}`, headers: FORM }),
  ]) {
    expect([answer.status, answer.headers["set-cookie"]]).toEqual([401, undefined]);
  }
});

test("the link is not the admin token, and the cookie is hidden from scripts", async () => {
  expect(bank.consoleLink).not.toContain(bank.adminToken);
  expect((await send("GET", bank.consoleLink)).headers["set-cookie"]).toMatch(
    /HttpOnly; SameSite=Lax/,
  );
});

test("a form without its token, or from another site, changes nothing", async () => {
  const before = await bank.now();
  for (const answer of [
    await operator.post("/console/clock", { step: "P1Y", csrf: "" }),
    await operator.post("/console/clock", { step: "P1Y" }, { "sec-fetch-site": "same-site" }),
    await operator.post(
      "/console/clock",
      { step: "P1Y" },
      { cookie: (await openConsole(bank)).cookie },
    ),
  ]) {
    expect(answer.status).toBe(403);
  }
  expect((await bank.now()).getTime() - before.getTime()).toBeLessThan(3_600_000);
});

test("a session ends on the server at sign-out, and when its time is up", async () => {
  const [leaving, idle] = [await openConsole(bank), await openConsole(bank)];
  await leaving.post("/console/sign-out", {});
  expect([(await leaving.get("/")).status, (await idle.get("/")).status]).toEqual([401, 200]);
  await bank.sql(
    `UPDATE payglot.console_passes SET expires_at = now() WHERE expires_at =
       (SELECT max(expires_at) FROM payglot.console_passes WHERE kind = 'session')`,
  );
  expect((await idle.get("/")).status).toBe(401);
});

test.for([
  ["/console/payments?after=x", 400],
  ["/console/callbacks?after=99999999999999999999", 400],
  ["/console/payments?q=%00", 400],
  [`/console/accounts?q=${"a".repeat(201)}`, 400],
  ["/console/payments?q='%25_%5C&status=';--&standard=%ff", 200],
  ["/console/payments/none", 404],
  ["/console/callbacks/none", 404],
  ["/console/clients/%3Cb%3E", 404],
  ["/console/nothing", 404],
] as const)("%s is answered with a page and %i", async ([path, status]) => {
  const answer = await operator.get(path);
  expect([answer.status, answer.headers["content-type"]]).toEqual([
    status,
    "text/html; charset=utf-8",
  ]);
});

test("live mode has the records, and no sandbox page or traffic", async () => {
  for (const page of RECORDS) await liveOperator.html(`/console/${page}`);
  for (const page of SANDBOX_ONLY)
    expect((await liveOperator.get(`/console/${page}`)).status).toBe(404);
  expect(
    (await liveOperator.post("/console/approvals", { id: "x", decision: "approve" })).status,
  ).toBe(404);
  expect((await send("GET", `${live.url}/1.2.0/mm/heartbeat`)).headers).not.toHaveProperty(
    "payglot-request-id",
  );
});

test("live mode's link works once, and its session ends with the admin token", async () => {
  expect((await send("GET", live.consoleLink, { dispatcher: live.dispatcher })).status).toBe(401);
  await live.sql("UPDATE payglot.console_passes SET admin_hash = 'of a withdrawn token'");
  expect((await liveOperator.get("/console/payments")).status).toBe(401);
});

test("the faults form reads a number however it is typed, and says what else it is", async () => {
  const fault = { kind: "failed_quote", clientId: bank.strictClient.clientId };
  for (const count of [" 1 200", "１２００", "١٢٠٠"]) {
    expect((await operator.post("/console/faults", { ...fault, count })).status).toBe(303);
  }
  const refused = await operator.post("/console/faults", { ...fault, count: "1.200" });
  expect(refused.status).toBe(400);
  expect(refused.text).toContain("Times must be a whole number");
  const { body } = await bank.admin("GET", "/sandbox/faults");
  expect(body.map(({ count }) => count)).toEqual([1200, 1200, 1200]);
});
