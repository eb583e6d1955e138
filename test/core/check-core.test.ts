import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Book } from "../../examples/core/book.js";
import { startBank } from "../support/bank.ts";
import { startCore } from "../support/core.ts";
import { createDatabase } from "../support/database.ts";
import { launch, runCli } from "../support/process.ts";
import { checkout } from "../support/scratch.ts";

async function check(book, interfere?) {
  const core = Object.assign(await startCore(book), { interfere });
  onTestFinished(core.stop);
  const [payer, payee] = [core.addCustomer(), core.addCustomer()];
  const accounts = ["--payer", `accountid:${payer.id}`, "--payee", `accountid:${payee.id}`];
  return runCli(["check-core", core.url, ...accounts], { env: { PAYGLOT_CORE_TOKEN: core.token } });
}

test("the example core passes, and is left with the money that it had", async () => {
  const env = { PAYGLOT_CORE_TOKEN: "a-token-of-at-least-thirty-two-characters" };
  const { output } = launch(process.execPath, [join(checkout, "examples/core/server.js"), "0"], {
    env,
  });
  await expect.poll(() => output.stdout).toContain("http://");
  const url = output.stdout.match(/http:\S+/)[0];
  const accounts = ["--payer", "msisdn:+44 7700 900101", "--payee", "accountid:1002"];
  expect(await runCli(["check-core", url, ...accounts], { env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("14 ok, 0 failed, 0 skipped"),
  });
  const headers = { authorization: `Bearer ${env.PAYGLOT_CORE_TOKEN}` };
  const balance = await (await fetch(`${url}/accounts/1001/balance`, { headers })).json();
  expect(balance).toMatchObject({ balance: "500.0000", available: "500.0000" });
  expect((await runCli(["check-core", url], { env })).stdout).toContain(
    "3 ok, 0 failed, 11 skipped",
  );
});

class HoldsTwice extends Book {
  hold(key, order) {
    this.movements.delete(key);
    return super.hold(key, order);
  }
}

class PostsTwice extends Book {
  finish(key, state) {
    const movement = this.movements.get(key);
    if (movement?.state === "posted" && state === "posted") movement.state = "held";
    return super.finish(key, state);
  }
}

test.each([
  ["holds a repeat again", new HoldsTwice(), "a hold sets money aside once"],
  ["posts a repeat again", new PostsTwice(), "a post moves the money once"],
])("a core that %s fails the check", async (_, book, rule) => {
  const { code, stdout } = await check(book);
  expect([code, stdout]).toEqual([1, expect.stringContaining(`failed  ${rule}`)]);
});

test("a core that does not list transactions passes, with that rule skipped", async () => {
  const { code, stdout } = await check(new Book(), (call, proceed) =>
    call.startsWith("transactions") ? [404, {}] : proceed(),
  );
  expect([code, stdout]).toEqual([0, expect.stringContaining("13 ok, 0 failed, 1 skipped")]);
});

test("a core that lets anybody in fails the check", async () => {
  const { code, stdout } = await check(new Book(), (_call, proceed) => {
    const reply = proceed();
    return reply[0] === 401 ? [200, { accounts: [] }] : reply;
  });
  expect([code, stdout]).toEqual([1, expect.stringContaining("failed  a wrong token is refused")]);
});

test("a database keeps to the system of record that it began with", async () => {
  const core = await startCore();
  const [inCore, builtIn] = [await createDatabase(), await createDatabase()];
  onTestFinished(
    async () => void (await Promise.all([core.stop(), inCore.drop(), builtIn.drop()])),
  );
  const withCore = ({ url }) =>
    startBank({ databaseUrl: url, coreUrl: core.url }, { PAYGLOT_CORE_TOKEN: core.token });
  const without = ({ url }) => startBank({ databaseUrl: url });

  const first = await withCore(inCore);
  await first.account(core.addCustomer());
  await first.stop();
  await expect(without(inCore)).rejects.toThrow("held by a core");

  const second = await without(builtIn);
  await second.addCustomer();
  await second.stop();
  await expect(withCore(builtIn)).rejects.toThrow("built-in ledger");
});

test("a core needs a token, and TLS unless it is on this machine", async () => {
  await expect(startBank({ coreUrl: "http://127.0.0.1:1" })).rejects.toThrow("PAYGLOT_CORE_TOKEN");
  await expect(startBank({ coreUrl: "http://core.invalid" })).rejects.toThrow("an https address");
});
