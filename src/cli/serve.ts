import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { DEMO_MERCHANT, DEMO_PAYER } from "../sandbox/demo-data.ts";
import { CURL_FILE } from "../sandbox/handover.ts";
import type { Running } from "../server/cleanup.ts";
import { type Given, resolveConfig } from "../server/config.ts";
import type { LiveInfo } from "../server/live.ts";
import type { Sandbox } from "../server/sandbox.ts";
import type { Config } from "../server/settings.ts";
import { isWorker, work } from "../server/workers.ts";
import { stopRequested } from "./signals.ts";

export async function serve(flags: Given): Promise<void> {
  // With memory to spare, V8 lets the heap grow to four times what is live before it collects.
  setFlagsFromString("--heap-growing-percent=50");
  const stopping = stopRequested();
  if (isWorker()) {
    return work<object>(
      (config) => (config.mode === "live" ? startLive(config) : startSandbox(config)),
      stopping,
    );
  }
  const config = await resolveConfig(flags, process.env);
  const server = await start(config);
  console.log(server.banner);
  const crash = new Promise<never>((_, reject) => process.on("uncaughtException", reject));
  try {
    await Promise.race([stopping, crash]);
  } finally {
    await server.stop();
  }
}

async function start(config: Config): Promise<Running<{ banner: string }>> {
  const primary = config.workers > 1 ? await import("../server/primary.ts") : undefined;
  if (config.mode === "live") {
    const { info, stop } = await (primary?.startLiveWorkers ?? startLive)(config);
    const lines = [
      `Payglot is ready, in live mode, at ${info.tlsUrl}`,
      `Plain HTTP: ${info.url}`,
      `Admin routes: ${info.adminUrl ?? info.tlsUrl}`,
      `Console, once within 15 minutes: ${info.consoleLink}`,
    ];
    return { banner: lines.join("\n"), stop };
  }
  const sandbox = await (primary?.startSandboxWorkers ?? startSandbox)(config);
  return { banner: banner(config, sandbox), stop: sandbox.stop };
}

// Only the chosen mode's code is loaded.
async function startLive(config: Config): Promise<Running<{ info: LiveInfo }>> {
  return (await import("../server/live.ts")).startLive(config);
}

async function startSandbox(config: Config): Promise<Running<Sandbox>> {
  return (await import("../server/sandbox.ts")).startSandbox(config);
}

function banner({ data, demo }: Config, { info, hasDemo, consoleLink }: Sandbox): string {
  const payment = {
    amount: "5.00",
    currency: "GBP",
    debitParty: [{ key: "msisdn", value: DEMO_PAYER.msisdn }],
    creditParty: [{ key: "accountid", value: DEMO_MERCHANT.accountid }],
  };
  const example = [
    "Make a payment between two demo customers:",
    "",
    `  curl -K ${quote(join(data, CURL_FILE))} ${quote(`${info.url}/1.2.0/mm/transactions/type/merchantpay`)} \\`,
    `    -d ${quote(JSON.stringify(payment))}`,
    "",
  ];
  const noDemo = demo
    ? ["The demo customers are left out: your own data uses their identifiers.", ""]
    : [];
  return [
    "Payglot is ready, in sandbox mode.",
    "",
    `  Console      ${consoleLink}`,
    `  Reference    ${info.url}/docs`,
    `  HTTP         ${info.url}`,
    `  HTTPS        ${info.tlsUrl}`,
    `  GSMA         ${info.url}/1.2.0/mm`,
    `  UK           ${info.url}/open-banking/v4.0`,
    `  UAE          ${info.url}/open-finance/payment/v2.1`,
    `  Berlin       ${info.url}/v1`,
    `  Mojaloop     ${info.url}/mojaloop`,
    `  Customers    ${info.url}/customer`,
    `  Credentials  ${join(data, "sandbox.json")}`,
    "",
    ...(hasDemo ? example : noDemo),
  ].join("\n");
}

/** Quotes a word for a POSIX shell, where it needs it. */
function quote(word: string): string {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
