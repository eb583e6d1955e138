import { randomUUID } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { matchesRoute } from "../../src/sandbox/faults/fault.ts";
import { startBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { useSandbox } from "../support/kit.ts";
import { pay } from "../support/pay.ts";

const sandbox = await useSandbox();
const { faults, callbacks, rails } = sandbox;

const [carol, shop, power] = ["1", "2999", "demo-power"].map((id) => ({ id }));
const transfer = { from: carol, to: shop };
const calledBack = { ...transfer, headers: { "x-callback-url": callbacks.url } };

const status = async (...args: Parameters<typeof pay>) => (await pay(...args)).status;
const funds = ({ id }: { id: string }) => sandbox.customers.balance({ accountid: id }, "GBP");
const gsma = (path: string, authorization = basic(sandbox.client)) =>
  send("GET", `${sandbox.url}/1.2.0/mm${path}`, { headers: { authorization } });
const deliveries = () => sandbox.admin<{ status: string }[]>("GET", "/admin/deliveries");

describe("a fault on requests", () => {
  test.for([
    ["internal_error", 500, "Internal", undefined],
    ["unavailable", 503, "ServiceUnavailable", "1"],
    ["rate_limited", 400, "BusinessRule", "1"],
  ] as const)("%s is answered in the standard's format and moves no money", async (row) => {
    const [kind, code, errorCategory, retryAfter] = row;
    await faults.add({ kind });
    const answer = await pay(sandbox, transfer);
    expect(answer).toMatchObject({ status: code, body: { errorCategory } });
    expect(answer.headers["retry-after"]).toBe(retryAfter);
    expect((await funds(shop)).balance).toBe("100000.00");
    expect(await status(sandbox, transfer)).toBe(202);
  });

  test("a lost response comes after the commit", async () => {
    await faults.add({ kind: "lost_response" });
    await expect(pay(sandbox, transfer)).rejects.toThrow("other side closed");
    expect((await funds(shop)).balance).toBe("100001.00");
  });

  test("a delay holds one request, which is carried out even if its client gives up", async () => {
    await faults.add({ kind: "delay", delayMs: 600_000 });
    const gaveUp = new AbortController();
    const held = fetch(`${sandbox.url}/1.2.0/mm/transactions/type/transfer`, {
      method: "POST",
      headers: { authorization: basic(sandbox.client), "content-type": "application/json" },
      body: JSON.stringify({
        amount: "7",
        currency: "GBP",
        debitParty: [{ key: "accountid", value: carol.id }],
        creditParty: [{ key: "accountid", value: shop.id }],
      }),
      signal: gaveUp.signal,
    });
    await expect.poll(faults.list).toMatchObject([{ hits: 1 }]);
    await pay(sandbox, transfer);
    expect((await funds(shop)).balance).toBe("100001.00");
    gaveUp.abort();
    await expect(held).rejects.toThrow("aborted");
    await expect.poll(() => funds(shop)).toMatchObject({ balance: "100008.00" });
  });

  test("a short delay ends in the usual answer", async () => {
    await faults.add({ kind: "delay", delayMs: 5 });
    expect(await status(sandbox, transfer)).toBe(202);
  });

  test("an expired token stays expired, and a request without a token is left alone", async () => {
    const { body } = await send("POST", `${sandbox.url}/v1/oauth/accesstoken`, {
      headers: { authorization: basic(sandbox.client) },
      body: "grant_type=client_credentials",
    });
    await faults.add({ kind: "expired_token" });
    expect((await gsma("/accounts/balance")).status).toBe(200);
    for (const _ of [1, 2]) {
      expect(await gsma("/accounts/balance", `Bearer ${body.access_token}`)).toMatchObject({
        status: 401,
        body: { errorCode: "ClientAuthorisationError" },
      });
    }
  });
});

describe("a fault's scope", () => {
  test("its count is exact under concurrent requests to two instances", async () => {
    await faults.add({ kind: "internal_error", count: 5, route: "POST */transactions*" });
    const other = await startBank({ databaseUrl: sandbox.databaseUrl });
    onTestFinished(() => other.stop());
    const statuses = await Promise.all(
      Array.from({ length: 20 }, (_, index) => status(index % 2 ? other : sandbox, transfer)),
    );
    expect(statuses.filter((each) => each === 500)).toHaveLength(5);
    expect((await funds(shop)).balance).toBe("100015.00");
    expect(await faults.list()).toMatchObject([{ count: 5, hits: 5 }]);
  });

  test("without a count it strikes until it is removed, and never the operator", async () => {
    const { id } = await faults.add({ kind: "unavailable", count: null, route: "*" });
    expect([await status(sandbox, transfer), await status(sandbox, transfer)]).toEqual([503, 503]);
    expect((await send("GET", `${sandbox.url}/health/ready`)).status).toBe(200);
    await faults.remove(id);
    expect(await status(sandbox, transfer)).toBe(202);
    await expect(faults.remove(id)).rejects.toThrow("404");
  });

  test("a client's fault spares other clients", async () => {
    const client = await sandbox.clients.create({ trustedChannel: true });
    await faults.add({ kind: "internal_error", clientId: client.clientId });
    expect(await status(sandbox, transfer)).toBe(202);
    expect(await status({ ...sandbox, client }, transfer)).toBe(500);
  });

  test("an account's fault finds it in the body, in the path and behind a reference", async () => {
    const { objectReference } = (await pay(sandbox, transfer)).body;
    await faults.add({ kind: "internal_error", count: null, account: { accountid: carol.id } });
    expect(await status(sandbox, { from: power, to: shop, amount: carol.id })).toBe(202);
    expect((await gsma("/accounts/accountid/2999/balance")).status).toBe(200);
    expect(await status(sandbox, transfer)).toBe(500);
    expect((await gsma("/accounts/iban/GB58PGLT00000010000003/balance")).status).toBe(500);
    expect((await gsma(`/transactions/${objectReference}`)).status).toBe(500);
  });

  test("a standard's fault spares the others", async () => {
    await faults.add({ kind: "internal_error", standard: "uk" });
    expect(await status(sandbox, transfer)).toBe(202);
  });

  test("an authorization server is struck only when the route names it", async () => {
    const discover = () => send("GET", `${sandbox.issuers.uk}/.well-known/openid-configuration`);
    await faults.add({ kind: "unavailable" });
    expect((await discover()).status).toBe(200);
    await faults.add({ kind: "unavailable", route: "*/openid-configuration", delayMs: 2500 });
    expect(await discover()).toMatchObject({
      status: 503,
      headers: { "retry-after": "3" },
      body: { error: "temporarily_unavailable" },
    });
  });

  test.for([
    ["/a/b", true],
    ["/a", false],
    ["GET /a/*", true],
    ["POST /a/*", false],
    ["*/b", true],
    ["/a*/b*", true],
    ["/a/b*b", false],
    ["*b*a*", false],
  ] as const)("the route %s matches GET /a/b: %s", ([route, matches]) => {
    expect(matchesRoute(route, "GET", "/a/b")).toBe(matches);
  });

  test.for([
    [{ kind: "flood" }, "400: kind must be one of delay,"],
    [{ kind: "delay", count: 0 }, "400: count must be >= 1"],
    [{ kind: "delay", clientId: "nobody" }, "404: clientId matches no client"],
    [{ kind: "delay", account: { msisdn: "+1" } }, "404: account matches no account"],
    [{ kind: "delay", standard: "GSMA" }, "400: standard must be one of"],
    [{ kind: "delay", route: "transactions" }, "400: route must be a path"],
    [{ kind: "delay", client: "x" }, "400: client is not known"],
    [{ kind: "pending_payment", standard: "mojaloop" }, "400: standard has rails of its own"],
    [{ kind: "lost_response", delayMs: 5 }, "400: delayMs does not apply"],
    [{ kind: "pending_payment", route: "/x" }, "400: route does not apply"],
  ] as const)("one that could never match is refused: %j", async ([fault, message]) => {
    await expect(faults.add(fault as never)).rejects.toThrow(message);
    expect(await faults.list()).toEqual([]);
  });
});

describe("a fault on callbacks", () => {
  test("a dropped one is logged as failed, and the next one arrives", async () => {
    await faults.add({ kind: "dropped_callback" });
    await pay(sandbox, calledBack);
    await expect.poll(deliveries).toMatchObject([{ status: "failed" }]);
    await pay(sandbox, { ...calledBack, amount: "2" });
    expect((await callbacks.next()).body.amount).toBe("2");
    expect(await callbacks.list()).toHaveLength(1);
  });

  test("a duplicate arrives twice, for one payment", async () => {
    await faults.add({ kind: "duplicate_callback", account: { accountid: shop.id } });
    await pay(sandbox, calledBack);
    const [first, second] = [await callbacks.next(), await callbacks.next()];
    expect(second.text).toBe(first.text);
    expect((await funds(shop)).balance).toBe("100001.00");
  });

  test("a late one is overtaken", async () => {
    await faults.add({ kind: "late_callback", delayMs: 600_000, route: "PUT */slow" });
    const headers = { "x-callback-url": `${callbacks.url}/slow` };
    await pay(sandbox, { ...transfer, headers });
    await pay(sandbox, calledBack);
    expect((await callbacks.next()).path).toBe("");
    await expect
      .poll(deliveries)
      .toMatchObject([
        { status: "delivered" },
        { status: "pending", attempts: [{ error: "held back by a fault" }] },
      ]);
  });
});

describe("a fault on payments", () => {
  test.for([
    ["settle", "99999.00"],
    ["reject", "100000.00"],
  ] as const)("a pending one holds the money until the rails %s it", async ([outcome, balance]) => {
    await faults.add({ kind: "pending_payment", account: { accountid: carol.id } });
    await pay(sandbox, { from: power, to: shop });
    await pay(sandbox, transfer);
    await sandbox.clock.advance("P7D");
    expect(await funds(carol)).toMatchObject({ balance: "100000.00", available: "99999.00" });
    const [pending, ...others] = await rails.pending();
    expect(others).toEqual([]);
    await rails[outcome](pending.id);
    expect(await funds(carol)).toMatchObject({ balance, available: balance });
  });

  test("the rails reject exactly as many as the count, and the money comes back", async () => {
    await faults.add({ kind: "rejected_payment", count: 3 });
    const headers = () => ({ "x-correlationid": randomUUID() });
    await Promise.all(
      Array.from({ length: 8 }, () => pay(sandbox, { ...transfer, headers: headers() })),
    );
    await expect.poll(rails.pending).toEqual([]);
    expect(await funds(carol)).toMatchObject({ balance: "99995.00", available: "99995.00" });
    expect(await faults.list()).toMatchObject([{ hits: 3 }]);
  });
});
