import { expect, onTestFinished, test } from "vitest";
import { runChecks } from "../../src/core/check/run.ts";
import { CoreConnection } from "../../src/core/connection.ts";
import { outcome, scene, transfer } from "../gsma/scene.ts";
import { useCoreBank } from "../support/core.ts";

const bank = await useCoreBank();
const { core } = bank;
const channel = await scene(bank).channel();

const lookUp = core.book.lookUp.bind(core.book);

/** Until the test ends, the core answers look-ups with what `answer` returns, if it returns anything. */
function answerLookUps(answer: (query) => object[] | undefined) {
  core.book.lookUp = (query) => answer(query) ?? lookUp(query);
  onTestFinished(() => void Object.assign(core.book, { lookUp }));
}

const factsOf = ({ id }) => core.book.accounts.get(id).facts;
const to = (identifiers: object) => ({
  creditParty: Object.entries(identifiers).map(([key, value]) => ({ key, value })),
});

test("an account without the identifier asked for is not paid, and neither are the rails", async () => {
  const [payer, stranger] = [core.addCustomer(), core.addCustomer()];
  answerLookUps(({ identifier }) =>
    identifier?.type === "iban" ? [factsOf(stranger)] : undefined,
  );
  const body = transfer(payer, stranger, "1", to({ iban: "DE89370400440532013000" }));
  expect((await channel.pay(body)).status).toBe(503);
  expect(core.book.balance(payer.id).available).toBe("100.0000");
});

test("of two accounts in one currency for one phone, neither is paid", async () => {
  const identifiers = { msisdn: "258849990123" };
  const [payer, payee] = [
    core.addCustomer(),
    core.addCustomer({ identifiers }),
    core.addCustomer({ identifiers }),
  ];
  expect((await channel.pay(transfer(payer, payee, "1", to(identifiers)))).status).toBe(503);
});

test("an account that is not the customer's is not taken for theirs", async () => {
  const [customer, stranger] = [await bank.addCustomer(), core.addCustomer()];
  answerLookUps((query) => (query.customer ? [factsOf(stranger)] : undefined));
  expect((await bank.admin("GET", `/admin/customers/${customer.id}`)).status).toBe(503);
});

test("an account in XXX is passed over, and its holder's others are served", async () => {
  const customer = await bank.addCustomer();
  core.book.open({ ...factsOf(customer), id: "points", currency: "XXX" });
  const { body } = await bank.admin("GET", `/admin/customers/${customer.id}`);
  expect(body.accounts.map(({ currency }) => currency)).toEqual(["GBP"]);
});

test("a core's account is found under either form of its sort code, and in its own spelling", async () => {
  const payer = core.addCustomer();
  const pair = core.addCustomer({
    identifiers: { sortcode: "40-00-04", bankaccountno: "11111111" },
  });
  const joined = core.addCustomer({ identifiers: { sortCodeAccountNumber: "40000422222222" } });
  const dialled = core.addCustomer({ identifiers: { msisdn: "00258849990124" } });
  for (const [payee, named] of [
    [pair, { sortCodeAccountNumber: "40000411111111" }],
    [joined, { sortcode: "40-00-04", bankaccountno: "22222222" }],
    [dialled, { msisdn: "00258849990124" }],
  ] as const) {
    expect(outcome(await channel.pay(transfer(payer, payee, "1", to(named))))).toBe(201);
    expect(core.book.balance(payee.id).balance).toBe("101.0000");
  }
});

test("a core may answer with an account that has the number in another form", async () => {
  const payer = core.addCustomer();
  const [iban, number] = ["GB82WEST12345698765432", "12345698765432"];
  for (const [identifiers, named, status] of [
    [{ sortcode: "12-34-56", bankaccountno: "98765432" }, { sortCodeAccountNumber: number }, 201],
    [{ iban }, { sortCodeAccountNumber: number }, 201],
    [{ iban }, { bankaccountno: iban.slice(4) }, 201],
    [{ sortCodeAccountNumber: number }, { iban }, 201],
    [{ sortCodeAccountNumber: number, iban: "DE89370400440532013000" }, { iban }, 503],
    [{ sortcode: "65-43-21", bankaccountno: "98765432" }, { sortCodeAccountNumber: number }, 503],
  ] as const) {
    const payee = core.addCustomer();
    answerLookUps(({ identifier }) =>
      identifier && identifier.type in named ? [{ ...factsOf(payee), identifiers }] : undefined,
    );
    expect((await channel.pay(transfer(payer, payee, "1", to(named)))).status).toBe(status);
    expect(core.book.balance(payee.id).balance).toBe(status === 201 ? "101.0000" : "100.0000");
  }
});

test("check-core fails a core that matches by prefix", async () => {
  const [payer, payee] = [core.addCustomer(), core.addCustomer()];
  answerLookUps(({ identifier }) =>
    identifier && payer.id.startsWith(identifier.value) ? [factsOf(payer)] : undefined,
  );
  const connect = (token: string) => new CoreConnection({ url: core.url, token, timeoutMs: 5000 });
  const [connection, stranger] = [connect(core.token), connect("wrong")];
  onTestFinished(async () => void (await Promise.all([connection.close(), stranger.close()])));
  const accounts = { payer: `accountid:${payer.id}`, payee: `accountid:${payee.id}` };
  const failed = [];
  for await (const each of runChecks({ connection, stranger, accounts })) {
    if (each.result === "failed") failed.push(each);
  }
  expect(failed).toMatchObject([
    {
      rule: expect.stringContaining("only resembles"),
      reason: expect.stringContaining("without the accountid"),
    },
  ]);
});
