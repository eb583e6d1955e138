// Each file in cases/ is one key of the benchmark. docs/performance.md has the method.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { exitWith } from "../scripts/step.js";
import { compare } from "./compare.js";
import { measureFootprint } from "./footprint.js";
import { measureReset } from "./reset.js";
import { withStage } from "./stage.js";
import { measureStartUp } from "./start-up.js";

const KEYS = readdirSync(new URL("cases", import.meta.url)).map((file) => basename(file, ".js"));

/** @returns {{ json: boolean, only?: string, against?: string, rounds: number, seconds: number }} */
function readOptions() {
  const { values } = parseArgs({
    options: {
      json: { type: "boolean", default: false },
      only: { type: "string" },
      against: { type: "string" },
      rounds: { type: "string", default: "3" },
      seconds: { type: "string", default: "5" },
    },
  });
  if (values.only !== undefined && ![...KEYS, "reset"].includes(values.only)) {
    throw new Error(`--only must be one of ${KEYS.join(", ")}, reset`);
  }
  const seconds = Number(values.seconds);
  if (!(seconds >= 1 && seconds <= 60)) throw new Error("--seconds must be from 1 to 60");
  const rounds = Number(values.rounds);
  if (!(Number.isInteger(rounds) && rounds >= 1 && rounds <= 99)) {
    throw new Error("--rounds must be a whole number from 1 to 99");
  }
  if (values.against !== undefined && !KEYS.includes(values.only)) {
    throw new Error("--against needs --only with a key");
  }
  return { ...values, rounds, seconds };
}

/**
 * @param {import("./load.js").Sample} sample
 * @returns {string}
 */
function describe({ rate, p50, p99 }) {
  return `${Math.round(rate)}/s, p50 ${p50.toFixed(1)} ms, p99 ${p99.toFixed(1)} ms`;
}

/** @returns {Promise<void>} */
async function reportReset() {
  for (const { payments, medianMs, worstMs } of await withStage(measureReset)) {
    const times = `${Math.round(medianMs)} ms, at worst ${Math.round(worstMs)} ms`;
    console.log(`reset           ${times}, after ${payments} payments`);
  }
}

/** @returns {Promise<void>} */
async function reportCosts() {
  const megabytes = (bytes) => Math.round(bytes / 1e6);
  const { firstMs, restartMs, idleBytes } = await withStage(measureStartUp);
  console.log(`\nfirst start     ${(firstMs / 1000).toFixed(2)} s`);
  console.log(`restart         ${(restartMs / 1000).toFixed(2)} s`);
  console.log(`idle memory     ${megabytes(idleBytes)} MB`);
  const { payments, memory, bytesPerPayment, alone } = await withStage(measureFootprint);
  console.log(`under load      ${memory.map(megabytes).join(", ")} MB over ${payments} payments`);
  console.log(`stored          ${Math.round(bytesPerPayment)} bytes a payment`);
  console.log(
    `one connection  ${describe(alone.work)}\n  baseline      ${describe(alone.baseline)}`,
  );
}

/** @returns {Promise<void>} */
async function main() {
  const { json, only, against, rounds, seconds } = readOptions();
  console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
  if (!only) await reportCosts();
  if (!only || only === "reset") await reportReset();
  const results = {};
  for (const key of KEYS.filter((each) => each === (only ?? each))) {
    const { title, obstacle, prepare } = await import(`./cases/${key}.js`);
    console.log(`\n${key}: ${title}`);
    if (obstacle) {
      console.log(`  skipped: ${obstacle}`);
      continue;
    }
    const { work, baseline } = await withStage(async (stage) => {
      const sides = await prepare(stage);
      if (against === undefined) return compare(sides, seconds, rounds);
      const compareWith = async (other) =>
        compare({ ...sides, baseline: (await prepare(other)).work }, seconds, rounds);
      return withStage(compareWith, against);
    });
    const ratio = Number((work.rate / baseline.rate).toFixed(3));
    console.log(
      `  Payglot   ${describe(work)}\n  baseline  ${describe(baseline)}\n  ratio     ${ratio}`,
    );
    results[key] = { rate: Math.round(work.rate), baseline: Math.round(baseline.rate), ratio };
  }
  if (json) console.log(JSON.stringify(results));
}

await main().catch(exitWith);
