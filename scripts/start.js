import { setUp } from "./set-up.js";
import { exitWith } from "./step.js";

await setUp({ onlyToRun: true }).catch(exitWith);

// The server runs in this process so that the signals npm forwards reach it.
process.argv.splice(2, 0, "serve");
await import("../bin/payglot.js");
