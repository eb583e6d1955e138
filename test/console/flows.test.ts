import { expect, test } from "vitest";
import { demos } from "../../src/sandbox/demos/list.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";

const bank = await useBank({ demo: true });
const operator = await openConsole(bank);

test.for([...demos.keys()])(
  "the flow of %s leaves the clock and the built-in clients alone",
  async (standard) => {
    const settings = async () =>
      (await bank.admin("GET", `/admin/clients/${bank.strictClient.clientId}`)).body;
    const before = await settings();
    const { headers } = await operator.post("/", { standard });
    expect(await operator.read(`${headers.location}`)).not.toContain("The flow stopped");
    expect(await settings()).toEqual(before);
    expect((await bank.now()).getTime() - Date.now()).toBeLessThan(3_600_000);
  },
);

test("the UAE flow pays in both versions, and its one event is acknowledged", async () => {
  const { headers } = await operator.post("/", { standard: "uae" });
  expect(await operator.arrows(`${headers.location}`)).toEqual(
    expect.arrayContaining([
      "client POST /open-finance/confirmation-of-payee/v2.1/confirmation 200",
      "client POST /open-finance/payment/v2.1/payments 201",
      "payglot POST /callbacks 204",
      "client POST /open-finance/payment/2024.03.11-draft1/payments 201",
    ]),
  );
  await expect
    .poll(() => operator.ids("/console/callbacks?standard=uae&status=pending"))
    .toEqual([]);
});
