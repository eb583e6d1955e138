import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { demos } from "../../src/sandbox/demos/list.ts";
import { checkout } from "../support/scratch.ts";
import { useUnusualBank } from "../support/unusual-bank.ts";

const bank = await useUnusualBank();

test.for([...demos.keys()])(
  "the curl script of %s works on an unusual server",
  async (standard) => {
    const script = join(checkout, `examples/curl/${standard}.sh`);
    const run = promisify(execFile)("bash", [script, join(bank.data, "sandbox.json")]);
    await expect(run).resolves.toMatchObject({ stderr: "" });
  },
);
