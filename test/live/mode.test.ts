import { expect, onTestFinished, test } from "vitest";
import { startBank } from "../support/bank.ts";
import { startLiveBank, useLiveBank } from "../support/live.ts";

const bank = await useLiveBank();

test("a live server has no sandbox routes", async () => {
  for (const path of ["clock", "clients", "authorize", "approvals", "faults", "reset", "inbox"]) {
    for (const method of ["GET", "POST"]) {
      expect((await bank.admin(method, `/sandbox/${path}`)).status, path).toBe(404);
    }
  }
});

test("a live server starts with no customers and no clients", async () => {
  const counts = "SELECT (SELECT count(*) FROM customers) + (SELECT count(*) FROM clients) AS rows";
  expect(await bank.sql(counts)).toEqual([{ rows: "0" }]);
});

test("a live database never opens in the sandbox", async () => {
  await expect(startBank({ databaseUrl: bank.databaseUrl })).rejects.toThrow(
    "This is a live database, and never opens in sandbox mode",
  );
});

test("a sandbox database never opens in live mode", async () => {
  const sandbox = await startBank();
  onTestFinished(sandbox.stop);
  await expect(startLiveBank({ databaseUrl: sandbox.databaseUrl })).rejects.toThrow(
    "This is a sandbox database, and never opens in live mode",
  );
});
