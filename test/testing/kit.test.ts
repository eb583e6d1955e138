import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { startSandbox } from "../../src/testing/index.ts";
import { pay } from "../support/pay.ts";
import { launch } from "../support/process.ts";
import { checkout, isAlive, postmasterPid, scratchFolder } from "../support/scratch.ts";

const KIT = pathToFileURL(join(checkout, "dist/testing/index.js"));
const transfer = { from: { id: "1" }, to: { id: "2999" } };

/** Makes the sandboxes keep their files in a folder of this test's own. */
function watchLeftovers() {
  const folder = scratchFolder();
  vi.stubEnv("TMPDIR", folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const folders = () => readdirSync(folder).filter((name) => name.startsWith("payglot-sandbox-"));
  const postgresPid = () => postmasterPid(join(folder, folders()[0]));
  return { folders, postgresPid };
}

test("sandboxes run side by side, share nothing and leave nothing behind", async () => {
  const { folders, postgresPid } = watchLeftovers();
  vi.stubEnv("PAYGLOT_MODE", "live");
  const accounts = [{ currency: "GBP", balance: "7", identifiers: { accountid: "2999" } }];
  const [first, second] = await Promise.all([
    startSandbox(),
    startSandbox({ demo: false, seed: { customers: [{ id: "own", name: "Own", accounts }] } }),
  ]);
  const pids = [first.pid, second.pid, postgresPid()];
  await pay(first, transfer);
  await first.clock.advance("P1Y");

  expect((await first.customers.balance({ accountid: "2999" })).balance).toBe("100001.00");
  expect((await second.customers.balance({ accountid: "2999" })).balance).toBe("7.00");
  expect(await second.clock.now()).toSatisfy((now) => now.getTime() <= Date.now());
  await expect(second.customers.get("demo-alice")).rejects.toThrow("404: id matches no customer");
  expect(folders()).toHaveLength(2);

  await Promise.all([first.stop(), first.stop(), second.stop()]);
  expect(folders()).toEqual([]);
  expect(pids.filter(isAlive)).toEqual([]);
});

test("the kit finds the admin routes on a port of their own", async () => {
  const sandbox = await startSandbox({ settings: { adminPort: 0 } });
  onTestFinished(() => sandbox.stop());
  await pay(sandbox, { ...transfer, headers: { "x-callback-url": sandbox.callbacks.url } });
  expect((await sandbox.callbacks.next()).body.transactionStatus).toBe("completed");
});

test("a test's fake timers do not reach the server or the kit's waiting", async () => {
  const sandbox = await startSandbox();
  onTestFinished(() => sandbox.stop());
  await sandbox.faults.add({ kind: "late_callback", delayMs: 100 });
  await pay(sandbox, { ...transfer, headers: { "x-callback-url": sandbox.callbacks.url } });
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());
  expect((await sandbox.callbacks.next()).body.transactionStatus).toBe("completed");
  await expect(sandbox.callbacks.next({ timeoutMs: 50 })).rejects.toThrow("no callback has come");
  expect((await sandbox.clock.now()).getFullYear()).toBeGreaterThan(2000);
});

test.for([
  ["forgets to stop it", "", undefined],
  ["is killed", "setInterval(() => {}, 1000);", "SIGKILL"],
] as const)("nothing is left when the program %s", async ([, rest, signal]) => {
  const { folders, postgresPid } = watchLeftovers();
  const program = `const { pid } = await (await import("${KIT}")).startSandbox();
    console.log(pid); ${rest}`;
  const { output, ended, stop } = launch(process.execPath, ["--input-type=module", "-e", program]);
  await expect.poll(() => output.stdout).not.toBe("");
  const pids = [Number(output.stdout), ...(signal ? [postgresPid()] : [])];
  await (signal ? stop(signal) : ended);
  await expect.poll(() => [...folders(), ...pids.filter(isAlive)]).toEqual([]);
});

test("stop clears up after a server that was killed", async () => {
  const { folders, postgresPid } = watchLeftovers();
  const sandbox = await startSandbox();
  const pid = postgresPid();
  process.kill(sandbox.pid, "SIGKILL");
  await sandbox.stop();
  expect(folders()).toEqual([]);
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test.for([
  [{ settings: { timezone: "UTC" } }, "settings.timezone is not a setting"],
  [{ settings: { timeZone: "Mars" } }, "--time-zone must be"],
  [{ seed: { customers: [{ id: "a b", name: "A" }] } }, "customers[0].id must be"],
] as const)("a sandbox that cannot start says why: %j", async ([options, message]) => {
  const { folders } = watchLeftovers();
  await expect(startSandbox(options)).rejects.toThrow(message);
  expect(folders()).toEqual([]);
});
