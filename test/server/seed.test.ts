import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { pay } from "../support/pay.ts";
import { checkout, scratchFile } from "../support/scratch.ts";

async function start(flags) {
  const bank = await startBank(flags);
  onTestFinished(() => bank.stop());
  return bank;
}

const jsonFile = (seed: object) => scratchFile(JSON.stringify(seed), "seed.json");

const customer = (id: string, account = {}) => ({
  id,
  name: id,
  accounts: [{ currency: "GBP", balance: "10", identifiers: { accountid: id }, ...account }],
});

test("the example's customers, bill and client are served, with numbers as they were typed", async () => {
  const bank = await start({ seed: join(checkout, "examples/seed.yaml") });
  expect((await bank.admin("GET", "/admin/customers/amina")).body.accounts).toMatchObject([
    {
      balance: "25000.50",
      identifiers: { msisdn: "+254700000001" },
      limits: { daily: { maxCount: 20, maxValue: "15000.00" } },
    },
  ]);
  const get = async (path: string, client = bank.client) =>
    (
      await send("GET", `${bank.url}/1.2.0/mm${path}`, {
        headers: { authorization: basic(client) },
      })
    ).body;
  const water = { clientId: "water-billing", clientSecret: "example-secret-change-me" };
  expect(await get("/accounts/accountid/007100/balance", water)).toMatchObject({
    currentBalance: "0.00",
  });
  expect(await get("/accounts/msisdn/+254700000001/bills")).toMatchObject([
    { billReference: "WATER-0001" },
  ]);
});

test("a JSON number keeps every digit", async () => {
  const text = JSON.stringify({ customers: [customer("rich")] });
  const bank = await start({ seed: scratchFile(text.replace('"10"', "999999999999999999.9999")) });
  expect(await bank.account({ id: "rich" })).toMatchObject({ balance: "999999999999999999.9999" });
});

test("loading a seed again adds what is new and changes nothing else", async () => {
  const [from, to, late] = [customer("a"), customer("b"), customer("c")];
  const bills = [
    { payer: { accountid: "a" }, payee: { accountid: "b" }, currency: "GBP", amount: "1" },
  ];
  const first = await start({ seed: jsonFile({ customers: [from, to], bills }) });
  await pay(first, { from, to });
  const seed = jsonFile({ customers: [from, to, late], bills });
  const second = await start({ seed, databaseUrl: first.databaseUrl });
  const accounts = await Promise.all([from, to, late].map(second.account));
  expect(accounts.map(({ balance }) => balance)).toEqual(["9.00", "11.00", "10.00"]);
  expect(await second.sql("SELECT FROM bills")).toHaveLength(1);
});

test("the demo data gives way to a seed that uses one of its identifiers", async () => {
  const bank = await start({ demo: true, seed: jsonFile({ customers: [customer("2999")] }) });
  expect(await bank.sql("SELECT id FROM customers")).toEqual([{ id: "2999" }]);
});

test("a seed may hold more customers than the queue of requests does", async () => {
  const customers = Array.from({ length: 20_001 }, (_, index) => ({ id: `${index}`, name: "N" }));
  const bank = await start({ seed: jsonFile({ customers }) });
  expect(await bank.sql("SELECT count(*)::int FROM customers")).toEqual([{ count: 20_001 }]);
});

const client = { clientId: "twice", clientSecret: "sixteen-characters" };
const bill = {
  reference: "R",
  payer: { accountid: "a" },
  payee: { accountid: "b" },
  currency: "GBP",
  amount: "1",
};

test.each([
  [{ customers: [customer("a", { balance: "1,50" })] }, "customers[0].accounts[0].balance must be"],
  [{ customers: [customer("a", { limit: {} })] }, "customers[0].accounts[0].limit is not known"],
  [{ customers: [customer("a", { identifiers: { iban: "GB00" } })] }, "identifiers.iban must be"],
  [{ customers: [customer("a"), customer("a")] }, "customers[1] repeats customers[0]"],
  [{ customers: [customer("a")], bills: [bill] }, "bills[0].payee matches no account in GBP"],
  [{ customers: [customer("a"), customer("b")], bills: [bill, bill] }, "bills[1] repeats bills[0]"],
  [
    { customers: [customer("a", { limits: { daily: { maxCount: "Infinity" } } })] },
    "maxCount must be integer",
  ],
  [{ clients: [{ clientId: "x" }] }, "clients[0].clientSecret is required"],
  [{ clients: [client, client] }, "clients[1] repeats clients[0]"],
])("faulty seed %# stops the start and names the place", async (content, message) => {
  const seed = jsonFile(content);
  const error = await start({ seed }).catch((it) => it);
  expect(error.message).toContain(`${seed}: `);
  expect(error.message).toContain(message);
});
