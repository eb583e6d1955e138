// Unknown is not failed: a commit whose answer is lost or wrong never pays twice.
import { afterAll, describe, expect, test } from "vitest";
import { addPisp, setScene } from "../mojaloop/fixtures/scheme.ts";
import { startBank } from "../support/bank.ts";
import { createMigratedDatabase } from "../support/migrated.ts";
import { pay } from "../support/pay.ts";
import { addHolder, PAYERS } from "../support/payers.ts";
import { startPooler } from "../support/pooler.ts";

const database = await createMigratedDatabase();
const pooler = await startPooler(database.url);
const bank = await startBank({ databaseUrl: pooler.url, logLevel: "silent" });
afterAll(async () => {
  await bank.expectBooksToBalance().finally(() => bank.stop());
  pooler.stop();
  await database.drop();
});

/** States that prove nothing, and states with which PostgreSQL itself would prove a rollback. */
const UNKNOWN = ["XX000", "40003", "0A000", "08006"];
const ROLLED_BACK = ["40001", "23505", "22003"];

const paymentsOf = ({ id }) =>
  bank.sql(
    "SELECT status FROM payments JOIN accounts ON accounts.id = debtor_id WHERE customer_id = $1",
    [id],
  );

test.for([...UNKNOWN, ...ROLLED_BACK])(
  "20 payments without a key move 20 when a commit is answered with %s",
  async (state) => {
    const parties = { from: await bank.addCustomer(), to: await bank.addCustomer() };
    pooler.answerWith = state;
    const answers = await Promise.all(Array.from({ length: 20 }, () => pay(bank, parties)));
    expect(pooler.answerWith, "the pooler has answered").toBeUndefined();
    expect((await bank.account(parties.to)).balance).toBe("120.00");
    const failures = answers.map(({ status }) => status).filter((status) => status !== 202);
    expect([...new Set(failures)]).toEqual(UNKNOWN.includes(state) ? [503] : []);
  },
);

describe.for(["XX000", "40001"])("when its commit is answered with %s", (state) => {
  test.for(Object.keys(PAYERS))("%s pays once", async (standard) => {
    const [from, to] = [await addHolder(bank), await addHolder(bank)];
    pooler.answerWith = state;
    const wish = { from, to, amount: "10.00", name: "Shop", reference: "INV-1" };
    const paying = PAYERS[standard](bank, wish);
    // The client may be told that the outcome is unknown. It is never told that nothing happened.
    await paying.catch((error) => expect([state, error.status]).toEqual(["XX000", 503]));
    await bank.advance("PT1S");
    expect(pooler.answerWith, "the pooler has answered").toBeUndefined();
    expect(await paymentsOf(from)).toEqual([{ status: "completed" }]);
    expect((await bank.account(to)).balance).toBe("110.00");
  });

  test("mojaloop pays once", async () => {
    const { payer, pay } = await setScene(bank, await addPisp(bank));
    pooler.answerWith = state;
    expect((await pay()).transactionState).toBe("COMPLETED");
    expect(pooler.answerWith, "the pooler has answered").toBeUndefined();
    await expect.poll(() => paymentsOf(payer)).toEqual([{ status: "completed" }]);
    expect((await bank.account(payer)).balance).toBe("90.00");
  });
});
