// Usage: summary.js FOLDER_OF_VITEST_REPORTS [FAILED_STEP...]
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

const [folder = ".", ...failedSteps] = process.argv.slice(2);

const reports = readdirSync(folder)
  .filter((file) => file.endsWith(".json"))
  .map((file) => ({
    ...JSON.parse(readFileSync(join(folder, file), "utf8")),
    step: basename(file, ".json"),
  }));

/** @param {string} field */
const total = (field) => reports.reduce((sum, report) => sum + report[field], 0);

// A step that failed without a failed test, such as lint or a file that does not load, counts as one.
const otherFailures = failedSteps.filter(
  (name) => !reports.some(({ step, numFailedTests }) => step === name && numFailedTests > 0),
);
const failed = total("numFailedTests") + otherFailures.length;

console.log();
if (total("numPendingTests") > 0) console.log(`Skipped tests: ${total("numPendingTests")}`);
if (failedSteps.length > 0) console.log(`Failed steps: ${failedSteps.join(", ")}`);
console.log(`${total("numPassedTests")} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
