import { join } from "node:path";
import { quote } from "../console/traffic/curl.ts";
import { DEMO_MERCHANT, DEMO_PAYER } from "../sandbox/demo-data.ts";
import { CURL_FILE, INFO_FILE } from "../sandbox/handover.ts";
import type { Running } from "../server/cleanup.ts";
import type { Sandbox } from "../server/sandbox.ts";
import { startSandboxWorkers } from "../server/sandbox-workers.ts";
import type { Config } from "../server/settings.ts";

/** Loaded late, because the workers' primary serves nothing. */
export async function startHere(config: Config): Promise<Running<Sandbox>> {
  return (await import("../server/sandbox.ts")).startSandbox(config);
}

export async function start(config: Config): Promise<Running<{ banner: string }>> {
  const sandbox = await (config.workers > 1 ? startSandboxWorkers : startHere)(config);
  return { banner: banner(config, sandbox), stop: sandbox.stop };
}

function banner({ data, demo }: Config, { info, hasDemo, consoleLink, bases }: Sandbox): string {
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
    ...bases.map(({ label, path }) => `  ${label.padEnd(12)} ${info.url}${path}`),
    `  Customers    ${info.url}/customer`,
    `  Credentials  ${join(data, INFO_FILE)}`,
    "",
    ...(hasDemo ? example : noDemo),
  ].join("\n");
}
