import { type CheckSubject, runChecks } from "../core/check/run.ts";
import { CoreConnection } from "../core/connection.ts";
import { directoryKey, isIdentifierType } from "../engine/accounts/identifiers.ts";
import { type Given, resolveConfig } from "../server/config.ts";
import { coreAccess } from "../server/core.ts";
import { settings } from "../server/settings.ts";
import { StartupError } from "../store/startup-error.ts";

export async function checkCore(url: string, flags: Given): Promise<void> {
  if (!settings.coreUrl.parse(url, ".")) {
    throw new StartupError(`The core's address must be ${settings.coreUrl.expected}`);
  }
  const address = { url, ...coreAccess(await resolveConfig(flags, process.env)) };
  const subject: CheckSubject = {
    accounts: namedAccounts(flags),
    connection: new CoreConnection(address),
    stranger: new CoreConnection({ ...address, token: "not-the-token" }),
  };
  const counts = { ok: 0, failed: 0, skipped: 0 };
  for await (const { rule, result, reason } of runChecks(subject)) {
    counts[result] += 1;
    console.log(`${result.padEnd(8)}${rule}${reason ? `\n        ${reason}` : ""}`);
  }
  await Promise.all([subject.connection.close(), subject.stranger.close()]);
  console.log(`\n${counts.ok} ok, ${counts.failed} failed, ${counts.skipped} skipped`);
  if (!subject.accounts) console.log("Name two test accounts with --payer and --payee to run all.");
  process.exitCode = counts.failed > 0 ? 1 : 0;
}

function namedAccounts({ payer, payee }: Given): CheckSubject["accounts"] {
  if (payer === undefined && payee === undefined) return undefined;
  return { payer: toKey(payer, "--payer"), payee: toKey(payee, "--payee") };
}

function toKey(text: unknown, flag: string): string {
  const [, type = "", value = ""] = /^(\w+):(.+)$/.exec(String(text)) ?? [];
  if (isIdentifierType(type)) return directoryKey({ type, value });
  throw new StartupError(`${flag} must be an identifier's type and value, such as accountid:1234`);
}
