import { expect, test } from "vitest";
import { useCoreBank } from "../support/core.ts";
import { at, outcome, party, scene, transfer } from "./scene.ts";

const bank = await useCoreBank();
const { channel, client, pair, balances } = scene(bank as never);
const trusted = await channel();

test("a batch completes once the provider's core has answered for each transaction", async () => {
  const [payer, payee] = await pair();
  const transactions = [
    transfer(payer, payee, "30"),
    transfer(payer, payee, "101"),
    transfer(payer, payee, "20"),
  ];
  const { body } = await trusted.post("/batchtransactions", { transactions });
  const path = `/batchtransactions/${body.objectReference}`;
  await expect
    .poll(() => trusted.read(path))
    .toMatchObject({ batchStatus: "completed", completedCount: 2, rejectionCount: 1 });
  expect(await trusted.read(`${path}/rejections`)).toMatchObject([
    { rejectionReason: expect.stringContaining("InsufficientFunds") },
  ]);
  expect(await balances(payer)).toEqual(["50.00"]);
});

test("a code outlives a payment that the core refuses, and then pays once", async () => {
  const [[payer, payee], agent] = await Promise.all([pair(), client()]);
  const { authorisationCode: oneTimeCode } = await trusted.create(
    `${at(payer)}/authorisationcodes`,
    {},
  );
  const redeem = async (amount: string) =>
    outcome(await agent.pay(transfer(payer, payee, amount, { oneTimeCode })));
  expect([await redeem("101"), await redeem("5"), await redeem("5")]).toEqual([
    "InsufficientFunds",
    201,
    "IncorrectState",
  ]);
  expect(await balances(payer)).toEqual(["95.00"]);
});

test("no account is opened beside the core's", async () => {
  const identity = [{ identityKyc: {}, accountRelationship: "accountholder" }];
  const answer = await trusted.post("/accounts/individual", {
    identity,
    accountIdentifiers: party({ id: "new" }),
  });
  expect(outcome(answer)).toBe("RequestingPartyAuthorisationError");
});
