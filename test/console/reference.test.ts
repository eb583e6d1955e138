import yamlReader from "js-yaml";
import { OpenAPIClientAxios } from "openapi-client-axios";
import { expect, test } from "vitest";
import { standards } from "../../src/standards/index.ts";
import { useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";

const bank = await useBank();

type Operation = {
  operationId: string;
  summary?: string;
  requestBody?: object;
  parameters: { name: string; in: string }[];
};

async function operationsOf(name: string) {
  const { paths } = (await send("GET", `${bank.url}/docs/${name}.json`)).body;
  return Object.entries<Record<string, Operation>>(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
  );
}

test.for([...standards.map(({ name }) => name), "admin"])(
  "%s has a page and the same OpenAPI in both formats",
  async (name) => {
    const [page, json, yaml] = await Promise.all(
      ["", ".json", ".yaml"].map((end) => send("GET", `${bank.url}/docs/${name}${end}`)),
    );
    expect(page?.status).toBe(200);
    expect(page?.text).not.toMatch(/(src|href)="(https?:)?\/\//);
    expect(yamlReader.load(`${yaml?.text}`, { schema: yamlReader.CORE_SCHEMA })).toEqual(
      json?.body,
    );

    const operations = await operationsOf(name);
    expect(operations.some(({ requestBody }) => requestBody)).toBe(true);
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
    for (const { path, parameters } of operations) {
      const declared = parameters
        .filter((each) => each.in === "path")
        .map((each) => `{${each.name}}`);
      expect(declared).toEqual(path.match(/\{.*?\}/g) ?? []);
    }
  },
);

test("no operation is listed under two standards", async () => {
  const books = await Promise.all(standards.map(({ name }) => operationsOf(name)));
  const names = books.flat().map(({ method, path }) => `${method} ${path}`);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test("a stock OpenAPI client pays with nothing but the download", async () => {
  const [from, to] = await Promise.all([bank.addCustomer(), bank.addCustomer()]);
  const axiosConfigDefaults = {
    headers: { authorization: basic(bank.client) },
    proxy: false as const,
  };
  const definition = (await send("GET", `${bank.url}/docs/gsma.json`)).body;
  const client = await new OpenAPIClientAxios({ definition, axiosConfigDefaults }).init();
  const [debitParty, creditParty] = [from, to].map(({ id }) => [{ key: "accountid", value: id }]);
  await client.post_version_mm_transactions(
    { version: "1.2.0" },
    { type: "transfer", amount: "4", currency: "GBP", debitParty, creditParty },
  );
  expect((await bank.account(to)).balance).toBe("104.00");
});
