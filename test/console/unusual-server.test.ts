import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { demos } from "../../src/sandbox/demos/list.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { send } from "../support/http.ts";
import { checkout } from "../support/scratch.ts";

// It has an admin port, and its clock has moved to an hour at which its date is behind UTC's.
const bank = await useBank({ demo: true, adminPort: 0, timeZone: "Etc/GMT+12" });
await bank.advance(`PT${49 - (await bank.now()).getUTCHours()}H`);
const adminUrl = `${bank.adminUrl}`;
const operator = await openConsole({ ...bank, url: adminUrl });

test.for([...demos.keys()])("the flow and the curl script of %s work", async (standard) => {
  const { headers } = await operator.post("/", { standard });
  expect(await operator.read(`${headers.location}`)).not.toContain("The flow stopped");
  const script = join(checkout, `examples/curl/${standard}.sh`);
  await promisify(execFile)("bash", [script, join(bank.data, "sandbox.json")]);
});

test("every link on the lists leads to a page, although Mojaloop's hub is no client", async () => {
  expect(await operator.read("/console/payments?standard=mojaloop")).toContain("mojaloop hub");
  const lists = ["/", "/console/payments", "/console/consents", "/console/traffic?q=/transfers"];
  const pages = await Promise.all(lists.map(operator.html));
  const links = new Set(pages.join().match(/(?<=<a [^>]*href=")[^"?]+/g));
  for (const link of links) {
    const url = new URL(link, adminUrl).href;
    const { status } = await send("GET", url, { headers: { cookie: operator.cookie } });
    expect(status, link).toBeLessThan(400);
  }
});
