import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Bank } from "../support/bank.ts";
import { runCli, type Served, serve } from "../support/process.ts";
import { scratchFolder } from "../support/scratch.ts";
import { CONSENTS, cardIssuer } from "../support/uk.ts";

const add = (data: string, ...flags: string[]) =>
  runCli(["client", "add", "--data", data, ...flags]);

async function expectToWork(server: Served, folder: string) {
  const read = (name: string) => readFileSync(join(folder, name), "utf8");
  const client = {
    ...JSON.parse(read("client.json")),
    cert: read("cert.pem"),
    key: read("key.pem"),
  };
  const issuer = await cardIssuer({ ...server, caCert: read("ca.pem") } as unknown as Bank, client);
  expect((await issuer.call("GET", `${CONSENTS}/none`)).text).toContain("Resource.NotFound");
  expect(statSync(join(folder, "key.pem")).mode & 0o777).toBe(0o600);
}

test("`client add` writes files that work, whether or not the server is running", async () => {
  const first = await serve(["--demo", "false"]);
  const { data } = first;
  const flags = [
    "--name",
    "Kite",
    "--role",
    "funds-confirmation",
    "--redirect-uri",
    "http://localhost:3000/back",
  ];
  expect(await add(data, "--id", "kite", ...flags)).toMatchObject({ code: 0, stderr: "" });
  await expectToWork(first, join(data, "clients/kite"));
  expect((await first.admin("GET", "/admin/clients/kite")).body).toMatchObject({
    name: "Kite",
    strict: true,
    roles: ["funds-confirmation"],
    redirectUris: ["http://localhost:3000/back"],
  });

  for (const [args, message] of [
    [["--id", "kite"], /holds a client already/],
    [["--id", "kite", "--out", scratchFolder()], /is taken/],
    [["--id", "../up"], /clientId must be/],
    [["--role", "all"], /must be one of payments/],
    [["--redirect-uri", "http://tpp.example"], /must be an https URL/],
  ] as const) {
    expect(await add(data, ...args)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
  }

  await first.stop();
  const out = scratchFolder();
  expect(await add(data, "--relaxed", "--out", out)).toMatchObject({ code: 0 });
  await expectToWork(await serve([], { data }), out);
});

test("`client add` says so when there is no sandbox", async () => {
  expect(await add(scratchFolder())).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no Payglot database/),
  });
});
