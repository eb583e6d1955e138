import { randomBytes, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { redact } from "../../src/telemetry/redact.ts";
import { createDatabase } from "../support/database.ts";
import { basic, send } from "../support/http.ts";
import { secrets, startLiveBank } from "../support/live.ts";
import { PASSWORD } from "../support/operator.ts";
import { pay } from "../support/pay.ts";
import { serve } from "../support/process.ts";
import { startReceiver } from "../support/receiver.ts";
import { scratchFile } from "../support/scratch.ts";
import { addLiveClient, askForToken, transfer } from "./fixtures/clients.ts";
import { browser } from "./fixtures/customer.ts";

const IBAN = "GB82WEST12345698765432";

test("logs, metrics and traces follow a payment, and hold no secret or account number", async () => {
  let log = "";
  const stderr = vi.spyOn(process.stderr, "write").mockImplementation((line) => {
    log += line;
    return true;
  });
  onTestFinished(() => stderr.mockRestore());
  const collector = await startReceiver((response) => response.end("{}"));
  const receiver = await startReceiver();
  const bank = await startLiveBank({
    logLevel: "info",
    metrics: true,
    tracesUrl: `${collector.url}/v1/traces`,
  });
  let stopping: Promise<void> | undefined;
  onTestFinished(() => stopping ?? bank.stop());

  const client = await addLiveClient(bank, { trustedChannel: true, gsma: {} });
  const payer = await bank.addCustomer({ balance: "1.50", identifiers: { iban: IBAN } });
  const parties = [payer, await bank.addCustomer()];
  const [correlationId, traceId, parentId] = [
    randomUUID(),
    randomBytes(16).toString("hex"),
    "00f067aa0ba902b7",
  ];
  const headers = {
    "x-correlationid": correlationId,
    "x-callback-url": `${receiver.url}/${IBAN}`,
    traceparent: `00-${traceId}-${parentId}-01`,
  };
  const paid = await transfer(bank.tlsUrl, client, parties, { headers });
  expect(paid.headers["payglot-correlation-id"]).toBe(correlationId);
  const { transactionReference } = (await receiver.next()).body;
  await transfer(bank.tlsUrl, client, parties);
  const token = (await askForToken(bank.tlsUrl, client)).body.access_token;
  for (const path of [`/1.2.0/mm/accounts/iban/${IBAN}/balance`, `/oauth/uk/${IBAN}`, `/${IBAN}`]) {
    const own = { authorization: basic(client), "x-request-id": IBAN };
    await send("GET", bank.tlsUrl + path, { dispatcher: client.dispatcher, headers: own });
  }
  await browser(bank).givePassword(payer);

  expect((await send("GET", `${bank.url}/metrics`)).status).toBe(401);
  await expect.poll(() => log).toContain("called back");
  const { text: metrics } = await bank.admin("GET", "/metrics");
  for (const sample of [
    /^payglot_http_request_duration_seconds_count\{method="POST",route="[^"]+\/transactions\/type\/:\w+",status="202"\} 2$/m,
    /^payglot_http_request_duration_seconds_count\{method="POST",route="\/oauth\/uk\/token",status="200"\} 1$/m,
    /^payglot_events_total\{resource="payment",type="completed"\} 1$/m,
    /^payglot_refusals_total\{reason="insufficient_funds"\} 1$/m,
    /^payglot_callback_duration_seconds_count\{standard="gsma",outcome="acknowledged"\} 1$/m,
    /^payglot_database_up 1$/m,
    /^payglot_payments_undecided 0$/m,
  ]) {
    expect(metrics).toMatch(sample);
  }

  await bank.sql(`ALTER TABLE payments ADD CONSTRAINT "for ${IBAN}" CHECK (false) NOT VALID`);
  const failed = await transfer(bank.tlsUrl, client, parties.toReversed());
  stopping = bank.stop();
  await stopping;

  const lines = log
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));
  expect(lines.find((line) => line.correlationId === correlationId)).toMatchObject({
    status: 202,
    clientId: client.clientId,
    records: expect.arrayContaining([transactionReference]),
    traceId,
  });
  expect(lines.find(({ msg }) => msg === "a request failed")).toMatchObject({
    correlationId: failed.headers["payglot-correlation-id"],
    err: { message: expect.stringContaining("****5432") },
  });

  const spans = collector.received.flatMap(({ body }) => body.resourceSpans[0].scopeSpans[0].spans);
  expect(spans.find((span) => span.traceId === traceId)).toMatchObject({
    parentSpanId: parentId,
    kind: 2,
  });
  expect(JSON.stringify(spans.filter(({ name }) => name === "write"))).toContain(
    transactionReference,
  );
  expect(spans.filter(({ name }) => name === "callback gsma")).toHaveLength(1);

  const everything = [log, metrics, JSON.stringify(spans)].join();
  const { password } = new URL(bank.databaseUrl);
  const credentials = [
    client.clientSecret,
    basic(client),
    token,
    PASSWORD,
    ...Object.values(secrets),
  ];
  for (const secret of [IBAN, payer.id, ...credentials, password || IBAN]) {
    expect(everything).not.toContain(secret);
  }
});

test.each([
  [`no account ${IBAN}.`, "no account ****5432."],
  ["GB82 WEST 1234 5698 7654 32, +254700000001", "****4 32, +****0001"],
  ["code 123456 at line 12:345", "code **** at line 12:345"],
  ["postgres://bank:hunter2@db/bank", "postgres://bank:****@db/bank"],
  [`Bearer abc.def-ghi, ${"a1".repeat(32)}, eyJhbGc.eyJzdWI.c2ln`, "Bearer ****, ****, ****"],
  ["payment 01920000-1234-7000-8000-123456789012", "payment 01920000-1234-7000-8000-123456789012"],
])("a library's message %j is logged as %j", (text, expected) => {
  expect(redact(text)).toBe(expected);
});

test("a library of metrics or traces is loaded only when it is turned on", async () => {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  async function librariesLoaded(flags: string[]) {
    const list = scratchFile("");
    const preload = `process.on("exit", () => require("fs").writeFileSync(${JSON.stringify(list)}, Object.keys(require.cache).join()))`;
    const env = { NODE_OPTIONS: `--require ${scratchFile(preload, "list.cjs")}` };
    const server = await serve(["--database-url", database.url, "--demo", "false", ...flags], {
      env,
    });
    await pay(server, { from: await server.addCustomer(), to: await server.addCustomer() });
    await server.stop();
    return [...new Set(readFileSync(list, "utf8").match(/prom-client|@opentelemetry\/sdk-trace/g))];
  }
  expect(await librariesLoaded([])).toEqual([]);
  expect(await librariesLoaded(["--metrics", "true"])).toEqual(["prom-client"]);
});
