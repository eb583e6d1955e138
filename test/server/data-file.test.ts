import { expect, test } from "vitest";
import { seedSchema } from "../../src/sandbox/seed.ts";
import { resolveConfig } from "../../src/server/config.ts";
import { readDataFile } from "../../src/server/data-file.ts";
import { standards } from "../../src/standards/index.ts";
import { scratchFile } from "../support/scratch.ts";

const schema = seedSchema(standards);
const read = (text: string) => readDataFile(scratchFile(text), schema);
const customer = (lines: string) => `customers:\n  - id: a\n    ${lines}`;
const account = (fields: string) =>
  customer(
    `name: A\n    accounts:\n      - { currency: GBP, identifiers: { accountid: a }, ${fields} }`,
  );

test.each([
  ...["TRUE", "True", "false", "no", "off", "0123", "+44012345678", "1e3", "0x10", "0o17", "10.10"],
  ...["1_000", ".inf", ".NaN", "-0", "12:30", "2030-01-31", "04-00-04", "1234567890".repeat(3)],
])("%s is kept as typed in a text field, in YAML 1.2 and 1.1", async (text) => {
  for (const directive of ["", "%YAML 1.1\n---\n"]) {
    const seed = await read(`${directive}${customer(`name: ${text}\n    password: ${text}`)}`);
    expect(seed.customers).toEqual([{ id: "a", name: text, password: text }]);
  }
  const config = scratchFile(`signInClientId: ${text}\nsignInAcr: [${text}]`);
  expect(await resolveConfig({ config }, {})).toMatchObject({
    signInClientId: text,
    signInAcr: [text],
  });
});

test("one word is text in one field and a boolean in another", async () => {
  const secret = "sixteen-characters";
  const text = `clients:\n  - { clientId: &w TRUE, clientSecret: ${secret}, strict: *w, jwks: { ext: True } }`;
  expect((await read(text)).clients).toEqual([
    { clientId: "TRUE", clientSecret: secret, strict: true, jwks: { ext: true } },
  ]);
});

test.each(["", "~", "null"])("an optional field that is %j is absent", async (text) => {
  expect((await read(customer(`name: A\n    password: ${text}`))).customers).toEqual([
    { id: "a", name: "A" },
  ]);
});

test.each([
  ["1e3", "1000"],
  ["7.5E+0", "7.5"],
  ["5e-04", "0.0005"],
  ["0.125e1", "1.25"],
  ["0e0", "0"],
  ["10.10", "10.10"],
])("the amount %s is %s", async (typed, balance) => {
  expect((await read(account(`balance: ${typed}`))).customers?.[0]?.accounts).toMatchObject([
    { balance },
  ]);
});

test("a whole number may end in .0", async () => {
  expect((await resolveConfig({ config: scratchFile('{"port": 9000.0}') }, {})).port).toBe(9000);
});

test("a merge key copies another item's fields", async () => {
  const seed = await read(
    "customers:\n  - &first { id: a, name: FALSE }\n  - { <<: *first, id: b }",
  );
  expect(seed.customers?.[1]).toEqual({ id: "b", name: "FALSE" });
});

test.each([
  [
    customer("name: null"),
    "line 3: customers[0].name is null, which means no value: put it in quotes",
  ],
  [customer("name: ~"), "line 3: customers[0].name is ~, which means no value"],
  [customer("name:"), "line 3: customers[0].name has no value"],
  [customer("name: A\n    password: NULL"), "line 4: customers[0].password is NULL, which means"],
  [customer("password: x"), "line 2: customers[0].name is required"],
  [
    customer("name: A\n    pasword: x"),
    "line 4: customers[0].pasword is not known: did you mean password?",
  ],
  [account("signatories: [a, Null]"), "line 5: customers[0].accounts[0].signatories[1] is Null"],
  [account("signatories: [!a]"), "line 5 begins with !"],
  [account("balance: 1,000"), "line 5: customers[0].accounts[0][000] is not known: if the comma"],
  ...["TRUE", "1e-5", "1e99", "0x10", "0123", "+5"].map((amount) => [
    account(`balance: ${amount}`),
    "line 5: customers[0].accounts[0].balance must be a decimal string",
  ]),
  ['{"customers": [\n{"id": "a",\n"name": null}]}', "line 3: customers[0].name is null"],
  [
    "clients:\n  - gsma: { flw: synchronous }",
    "line 2: clients[0].gsma.flw is not known: did you mean flow?",
  ],
  ['// Ours\n{"customers": []}', "(a comment begins with #)"],
  ["customers: &all [*all]", "must be nested at most 32 levels deep"],
])("%j is refused with its line", async (text, fault) => {
  await expect(read(`${text}`)).rejects.toThrow(`${fault}`);
});
