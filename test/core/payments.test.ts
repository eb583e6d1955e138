import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { NEVER, useCoreBank } from "../support/core.ts";
import { basic, send } from "../support/http.ts";
import { pay } from "../support/pay.ts";
import { startReceiver } from "../support/receiver.ts";
import { checkout } from "../support/scratch.ts";
import { loadSpec } from "../support/specs.ts";

const bank = await useCoreBank();
const { core } = bank;
const client = await bank.addClient({ trustedChannel: true, gsma: { flow: "synchronous" } });
const channel = { url: bank.url, client };

afterEach(() => {
  core.interfere = undefined;
});

const gsma = (method, path, body?, by = client) =>
  send(method, `${bank.url}/1.2.0/mm${path}`, { body, headers: { authorization: basic(by) } });
const stateOf = async ({ body }, by = client) =>
  (await gsma("GET", `/requeststates/${body.serverCorrelationId}`, undefined, by)).body;
const pair = () => ({ from: core.addCustomer(), to: core.addCustomer({ balance: "0" }) });
const inCore = ({ id }) => core.book.balance(id);
const callsFor = (key) =>
  core.calls.filter(({ request }) => request.url?.includes(key)).map(({ name }) => name);

test("a payment is held and then posted in the core, under the payment's id", async () => {
  const { from, to } = pair();
  const paid = await pay(channel, { from, to, amount: "12.50" });
  expect([paid.status, paid.body.transactionStatus]).toEqual([201, "completed"]);
  expect(callsFor(paid.body.transactionReference)).toEqual(["hold", "post"]);
  expect([inCore(from).balance, inCore(to).balance]).toEqual(["87.5000", "12.5000"]);
});

test("balances and states are the core's, whatever else changes them", async () => {
  const customer = core.addCustomer();
  expect((await bank.account(customer)).balance).toBe("100.00");
  Object.assign(core.book.accounts.get(customer.id), { balance: 70_000n, held: 20_000n });
  core.book.accounts.get(customer.id).state = "frozen";
  expect((await gsma("GET", `/accounts/accountid/${customer.id}/balance`)).body).toMatchObject({
    currentBalance: "7.00",
    availableBalance: "5.00",
    accountStatus: "unavailable",
  });
});

test("the core's refusal is the payment's, and gives the allowance back", async () => {
  const { from, to } = pair();
  await bank.admin("PATCH", `/admin/accounts/accountid/${from.id}`, {
    limits: { daily: { maxCount: 1 } },
  });
  const refused = await pay(channel, { from, to, amount: "100.01" });
  expect([refused.status, refused.body.errorCode]).toEqual([400, "InsufficientFunds"]);
  expect((await pay(channel, { from, to })).status).toBe(201);
  expect((await pay(channel, { from, to })).body.errorCode).toBe("DailyVolumeLimitExceeded");
});

test("200 concurrent debits of 1 against 50 in the core give exactly 50 payments", async () => {
  const [from, to] = [core.addCustomer({ balance: "50" }), core.addCustomer({ balance: "0" })];
  await Promise.all(Array.from({ length: 200 }, () => pay(channel, { from, to })));
  const completed = `/accounts/accountid/${to.id}/transactions?transactionStatus=completed&limit=200`;
  await expect.poll(async () => (await gsma("GET", completed)).body.length).toBe(50);
  expect([inCore(from).available, inCore(to).balance]).toEqual(["0.0000", "50.0000"]);
});

test.each([
  ["hold", "is lost after it took effect", (proceed) => proceed() && NEVER],
  ["hold", "never arrives", () => NEVER],
  ["hold", "is answered with 400", () => [400, {}]],
  ["hold", "is answered about another key", () => [200, { key: randomUUID(), state: "refused" }]],
  ["post", "is answered with 500 after it took effect", (proceed) => proceed() && [500, {}]],
  ["post", "is answered with nonsense", () => [200, { state: 7 }]],
])("when a %s %s, the payment stays pending and is then made once", async (step, _, fault) => {
  const { from, to } = pair();
  const receiver = await startReceiver();
  core.interfere = (call, proceed) => {
    if (call === "status") return [503, {}];
    return call === step ? fault(proceed) : proceed();
  };
  const headers = { "x-callback-url": receiver.url, "x-correlationid": randomUUID() };
  const accepted = await pay(channel, { from, to, amount: "30", headers });
  expect(accepted.status).toBe(202);
  expect((await stateOf(accepted)).status).toBe("pending");
  expect((await pay(channel, { from, to, headers })).body.errorCode).toBe("DuplicateRequest");
  const waiting = (await bank.admin("GET", "/admin/core/payments")).body;
  expect(waiting).toMatchObject([{ id: accepted.body.objectReference, awaits: step }]);

  core.interfere = undefined;
  expect((await receiver.next()).body.transactionStatus).toBe("completed");
  expect((await stateOf(accepted)).status).toBe("completed");
  expect(inCore(from)).toMatchObject({ balance: "70.0000", available: "70.0000" });
  expect(inCore(to).balance).toBe("30.0000");
  const effects = callsFor(accepted.body.objectReference).filter((call) => call !== "status");
  expect(effects).toEqual(["hold", "post"]);
});

test("a refusal whose answer was lost is found by key", async () => {
  const { from, to } = pair();
  core.interfere = (call, proceed) => (call === "hold" ? proceed() && [502, {}] : proceed());
  const accepted = await pay(channel, { from, to, amount: "500" });
  await expect
    .poll(async () => (await gsma("GET", `/accounts/accountid/${from.id}/transactions`)).body)
    .toMatchObject([{ transactionStatus: "failed" }]);
  expect(accepted.status).not.toBe(201);
  expect(inCore(from).available).toBe("100.0000");
});

test("a core that cannot be asked is an outage, not an unknown account", async () => {
  const { from, to } = pair();
  core.interfere = () => [500, {}];
  expect((await pay(channel, { from, to })).status).toBe(503);
});

test("a payment that needs approval reaches the core only once it has it", async () => {
  const { from, to } = pair();
  const merchant = await bank.addClient();
  const accepted = await pay({ url: bank.url, client: merchant }, { from, to, amount: "101" });
  expect(callsFor(accepted.body.objectReference)).toEqual([]);
  await bank.decide(from);
  expect(await stateOf(accepted, merchant)).toMatchObject({
    status: "failed",
    errorReference: { errorCode: "InsufficientFunds" },
  });
});

test("a reversal is a movement back that names the original", async () => {
  const { from, to } = pair();
  const { transactionReference } = (await pay(channel, { from, to, amount: "10" })).body;
  const reversal = { type: "reversal", amount: "4", currency: "GBP" };
  await gsma("POST", `/transactions/${transactionReference}/reversals`, reversal);
  const { body } = core.calls.findLast(({ name }) => name === "hold");
  expect(body).toMatchObject({ reverses: transactionReference, debit: { account: to.id } });
  expect(inCore(from).balance).toBe("94.0000");
});

test("an identifier that changes hands in the core pays its new holder", async () => {
  const { from, to: former } = pair();
  await pay(channel, { from, to: former });
  const next = core.addCustomer({ balance: "0", identifiers: { accountid: former.id } });
  core.book.accounts.get(former.id).facts.identifiers = { accountid: randomUUID() };
  await pay(channel, { from, to: former, amount: "5" });
  expect([inCore(former).balance, inCore(next).balance]).toEqual(["1.0000", "5.0000"]);
});

test("accounts cannot be opened beside the core", async () => {
  const accounts = [{ currency: "GBP", identifiers: { accountid: "local" } }];
  const answer = await bank.admin("POST", "/admin/customers", { id: "l", name: "L", accounts });
  expect([answer.status, answer.body.message]).toEqual([409, expect.stringContaining("the core")]);
});

test("every call above, and its answer, fits the published contract", () => {
  const contract = loadSpec(join(checkout, "docs/core-openapi.yaml"));
  const seen = new Set();
  for (const { name, request, body, reply } of core.calls) {
    const placeholder = name === "balance" ? "{id}" : "{key}";
    const path = request.url.replace(/^(\/\w+)\/[^/]+/, `$1/${placeholder}`);
    const operation = ["paths", path, request.method.toLowerCase()];
    expect(contract.locate(operation).node.operationId).toBe(name);
    const content = [...operation, "requestBody", "content", "application/json", "schema"];
    if (body) contract.expectAt(content, body);
    contract.expectResponse(request.method, path, { status: reply[0], body: reply[1] });
    seen.add(name);
  }
  expect(seen).toEqual(new Set(["lookUp", "balance", "hold", "post", "status"]));
});
