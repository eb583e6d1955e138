import { expect, test } from "vitest";
import { demos } from "../../src/sandbox/demos/list.ts";
import { openConsole } from "../support/console.ts";
import { send } from "../support/http.ts";
import { useUnusualBank } from "../support/unusual-bank.ts";

const bank = await useUnusualBank();
const adminUrl = `${bank.adminUrl}`;
const operator = await openConsole({ ...bank, url: adminUrl });

test.for([...demos.keys()])("the flow of %s works", async (standard) => {
  const { headers } = await operator.post("/", { standard });
  expect(await operator.read(`${headers.location}`)).not.toContain("The flow stopped");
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
