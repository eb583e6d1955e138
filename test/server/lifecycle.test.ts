import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chownSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { Agent } from "undici";
import { expect, onTestFinished, test } from "vitest";
import { findRunningEmbedded } from "../../src/store/embedded/index.ts";
import { query } from "../support/database.ts";
import { send } from "../support/http.ts";
import { pay } from "../support/pay.ts";
import { runCli, type Served, serve } from "../support/process.ts";
import { startReceiver } from "../support/receiver.ts";
import {
  checkout,
  dataFolder,
  isAlive,
  isRoot,
  NOBODY,
  postmasterPid,
  scratchFolder,
} from "../support/scratch.ts";

const NO_DEMO = ["--demo", "false"];
const VERIFIED = { code: 0, stdout: "ok: the books add up\n", stderr: "" };

const databaseOf = async ({ data }: Served) => `${await findRunningEmbedded(data)}`;

const nobodyCanRunCheckout =
  isRoot &&
  spawnSync(process.execPath, [join(checkout, "bin/payglot.js"), "--version"], {
    ...NOBODY,
    env: {},
  }).status === 0;

test("keeps its data and private credentials over a restart, on a private path with spaces", async () => {
  const data = dataFolder("my bank's data", scratchFolder(0o700));
  const first = await serve([], { data });
  const customer = await first.addCustomer({ balance: "12.34" });
  for (const file of ["sandbox.json", "sandbox.curl", "credentials.json", "postgres.password"]) {
    expect(statSync(join(data, file)).mode & 0o777, file).toBe(0o600);
  }
  const now = await first.advance("P10D");
  expect(await first.stop("SIGINT")).toMatchObject({ code: 0, stderr: "" });
  expect(await runCli(["verify", "--data", data])).toEqual(VERIFIED);

  const second = await serve([], { data });
  const { adminToken, client, caCert } = first;
  expect(second.info).toMatchObject({ adminToken, client, caCert });
  expect(await second.account(customer)).toMatchObject({ balance: "12.34" });
  expect(await second.account({ id: "2999" })).toMatchObject({ balance: "100000.00" });
  expect(+(await second.now())).toBeGreaterThanOrEqual(+now);
  const dispatcher = new Agent({ connect: { ca: caCert } });
  expect((await send("GET", `${second.tlsUrl}/health/ready`, { dispatcher })).status).toBe(200);
});

// For anyone but root, every other test here is this one.
test.runIf(nobodyCanRunCheckout)("starts as an ordinary user", async () => {
  const home = scratchFolder(0o700);
  chownSync(home, NOBODY.uid, NOBODY.gid);
  const server = await serve(NO_DEMO, { ...NOBODY, cwd: home, data: dataFolder("data", home) });
  expect(await server.account(await server.addCustomer())).toMatchObject({ balance: "100.00" });
  expect(statSync(join(server.data, "sandbox.json")).uid).toBe(NOBODY.uid);
});

test("SIGTERM finishes the payment under way and leaves no process", async () => {
  const server = await serve(NO_DEMO);
  const [from, to] = [await server.addCustomer(), await server.addCustomer()];
  const url = await databaseOf(server);
  const blocker = new pg.Client(url).on("error", () => {});
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query("BEGIN; SELECT FROM payglot.accounts FOR UPDATE");
  const paying = pay(server, { from, to });
  await expect.poll(() => query(url, "SELECT FROM pg_locks WHERE NOT granted")).not.toEqual([]);
  const backends = await query(url, "SELECT pid FROM pg_stat_activity");
  const pids = [postmasterPid(server.data), ...backends.map(({ pid }) => pid)];

  const stopped = server.stop();
  const probe = () => send("GET", `${server.url}/health/live`).catch(({ code }) => code);
  await expect.poll(probe).toBe("ECONNREFUSED");
  await blocker.end();
  expect((await paying).body).toHaveProperty("objectReference");
  expect(await stopped).toMatchObject({ code: 0, stderr: "" });
  expect(pids.filter(isAlive)).toEqual([]);
});

test.each(["Payglot", "Payglot and PostgreSQL"])(
  "kill -9 of %s under load loses no acknowledged payment",
  async (victims) => {
    const first = await serve(NO_DEMO);
    const from = await first.addCustomer({ balance: "1000000" });
    const to = await first.addCustomer({ balance: "0" });
    const acknowledged = new Map<string, string>();
    const payUntilCutOff = async () => {
      for (let turn = 0; turn < 1000; turn += 1) {
        const headers = { "x-correlationid": randomUUID() };
        const answer = await pay(first, { from, to, headers }).catch(() => undefined);
        if (answer?.status !== 202) return;
        acknowledged.set(headers["x-correlationid"], answer.body.objectReference);
      }
    };
    const load = Array.from({ length: 32 }, payUntilCutOff);
    await expect.poll(() => acknowledged.size).toBeGreaterThan(300);
    const killed = first.stop("SIGKILL");
    if (victims !== "Payglot") process.kill(postmasterPid(first.data), "SIGKILL");
    await Promise.all([killed, ...load]);

    const second = await serve(NO_DEMO, { data: first.data });
    const rows = await query(await databaseOf(second), "SELECT id FROM payglot.payments");
    const stored = new Set(rows.map(({ id }) => id));
    expect([...acknowledged.values()].filter((id) => !stored.has(id))).toEqual([]);
    expect(stored.size).toBeLessThanOrEqual(acknowledged.size + load.length);
    expect(await second.account(to)).toMatchObject({ balance: `${stored.size}.00` });
    const headers = { "x-correlationid": `${[...acknowledged.keys()].at(-1)}` };
    expect((await pay(second, { from, to, headers })).body.errorCode).toBe("DuplicateRequest");
    expect(await runCli(["verify", "--data", first.data])).toEqual(VERIFIED);
  },
);

test("a callback cut off by kill -9 is sent again after the restart", async () => {
  const flags = [...NO_DEMO, "--callback-timeout-seconds", "3"];
  const first = await serve(flags);
  let isAnswering = false;
  const receiver = await startReceiver((response) => isAnswering && response.writeHead(204).end());
  const [from, to] = [await first.addCustomer(), await first.addCustomer()];
  await pay(first, { from, to, headers: { "x-callback-url": receiver.url } });
  const cutOff = await receiver.next();
  await first.stop("SIGKILL");
  isAnswering = true;

  const second = await serve(flags, { data: first.data });
  expect((await receiver.next()).text).toBe(cutOff.text);
  const log = async () => (await second.admin("GET", "/admin/deliveries")).body;
  await expect.poll(log).toMatchObject([{ status: "delivered" }]);
});

test("secrets reach neither the database nor a log", async () => {
  const server = await serve([...NO_DEMO, "--log-level", "debug"]);
  const password = "a password to look for";
  await server.admin("POST", "/admin/customers", { id: "secretive", name: "S", password });
  await server.admin("POST", "/admin/customers", `{"password": "${password}",}`);
  const client = await server.addClient();
  const { clientId } = client;
  const { token } = (await server.admin("POST", "/admin/customers/secretive/tokens", { clientId }))
    .body;
  const [from, to] = [await server.addCustomer(), await server.addCustomer()];
  const userHeaders = [{ "x-user-bearer": token }, { "x-user-credential-1": password }];
  for (const user of userHeaders) {
    await pay(
      { ...server, client },
      { from, to, headers: { "x-api-key": client.apiKey, ...user } },
    );
  }

  const url = await databaseOf(server);
  const tables = await query(
    url,
    `SELECT query_to_xml(format('TABLE payglot.%I', tablename), true, false, '')::text AS content
     FROM pg_tables WHERE schemaname = 'payglot'`,
  );
  const stored = tables.map(({ content }) => content).join();
  const { stdout, stderr } = await server.stop();
  expect(stored).toContain(clientId);
  expect(stderr).toContain('"route":"/admin/customers"');
  const everything = stored + stdout + stderr + readFileSync(join(server.data, "postgres.log"));
  const secrets = [
    ...[password, token, server.adminToken, new URL(url).password],
    ...[client, server.client].flatMap(({ clientSecret, apiKey }) => [clientSecret, apiKey]),
  ];
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});
