// docs/verification.md says what this does, and records a long run.
import { hash } from "node:crypto";
import { parseArgs } from "node:util";
import { Cleanup } from "../../dist/server/cleanup.js";
import { PARTIES, runTrial } from "./trial.js";

const { values } = parseArgs({
  options: {
    kills: { type: "string", default: "6" },
    accounts: { type: "string", multiple: true, default: ["ledger", "core"] },
    seed: { type: "string", default: "1" },
  },
});
const kills = Number(values.kills);
if (!(Number.isInteger(kills) && kills >= 1 && kills <= 1000))
  fail("--kills must be from 1 to 1000");
if (values.accounts.some((each) => !/^(ledger|core)$/.test(each)))
  fail("--accounts must be ledger or core");

let draws = 0;
const random = () => hash("sha256", `${values.seed} ${draws++}`, "buffer").readUInt32BE() / 2 ** 32;

function fail(message) {
  console.error(message);
  process.exit(1);
}

let isSound = true;
for (const [index, accounts] of values.accounts.entries()) {
  const cleanup = new Cleanup();
  const interrupt = () => cleanup.run().finally(() => process.exit(1));
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  const share = Math.floor((kills + index) / values.accounts.length);
  const result = await runTrial({ accounts, kills: share, random, cleanup }).finally(() =>
    cleanup.run(),
  );
  isSound = report(accounts, result) && isSound;
}
// Third parties may still be waiting on the servers that have gone.
process.exit(isSound ? 0 : 1);

function report(accounts, result) {
  const { killed, paid, lost, doubled, beyondConsent, unanswered, problems } = result;
  const perStandard = Object.keys(PARTIES).map((name) => [name, paid[name] ?? 0]);
  const total = perStandard.reduce((sum, [, count]) => sum + count, 0);
  console.log(`
accounts in the ${accounts}
  kills              ${killed.instance + killed.database} (${killed.instance} of an instance, ${killed.database} of the database)
  hangs and failures ${result.faults}
  payments           ${total} (${perStandard.map((pair) => pair.join(" ")).join(", ")})
  lost               ${lost.length}
  doubled            ${doubled.length}
  beyond consent     ${beyondConsent.length}
  holds left         ${result.holds}
  callbacks          ${result.delivered} arrived, ${result.callbacks + unanswered.length} missing
  ledger             ${problems.length === 0 ? "verifies" : "does not verify"}`);
  const faults = Object.entries({ lost, doubled, beyondConsent, unanswered, problems }).flatMap(
    ([kind, all]) => all.map((each) => `${kind}: ${each}`),
  );
  for (const fault of faults.slice(0, 50)) console.log(`  ${fault}`);
  const isMixed = perStandard.every(([, count]) => count > 0);
  return isMixed && faults.length + result.callbacks + result.holds === 0;
}
