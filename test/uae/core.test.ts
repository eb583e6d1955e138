import { randomUUID } from "node:crypto";
import { afterEach, expect, test } from "vitest";
import { UaeClient } from "../../src/client/index.ts";
import { useCoreBank } from "../support/core.ts";
import { playCustomer } from "../support/oauth.ts";
import { startReceiver } from "../support/receiver.ts";
import { addHolder, newIban } from "./fixtures/tpp.ts";
import { typedScene } from "./fixtures/typed.ts";
import { onDemand, single } from "./fixtures/v2.ts";

const bank = await useCoreBank({ coreTimeoutSeconds: 20 });
const { core } = bank;
const client = new UaeClient({ ...bank.client, url: bank.url, issuer: `${bank.issuers.uae}` });
const balanceOf = ({ id }: { id: string }) => core.book.balance(id).balance;

afterEach(() => {
  core.interfere = undefined;
});

async function setScene(webhook?: string) {
  const payer = await addHolder(bank as never, { balance: "100" });
  const gym = await addHolder(bank as never, { name: "Desert Gym", balance: "0" });
  const agree = (url: string) => playCustomer(bank as never, url, payer);
  return { ...typedScene({ client, payer, gym, agree, webhook }), payer, gym };
}

test("a payment that the core is slow to answer for is Pending, then made once and announced", async () => {
  const receiver = await startReceiver();
  const { consent, open, payer, gym } = await setScene(receiver.url);
  const [{ id, pay }, key] = [await consent(single(30)), randomUUID()];
  core.interfere = (call, proceed) => {
    if (call === "status") return [503, {}];
    return call === "hold" ? proceed() && [502, {}] : proceed();
  };
  const paid = await pay(30, key);
  expect([paid.Status, await pay(30, key)]).toEqual(["Pending", paid]);
  await expect(pay(30)).rejects.toMatchObject({ status: 400 });

  core.interfere = undefined;
  const settled = "AcceptedCreditSettlementCompleted";
  for (const Status of ["AwaitingAuthorization", "Authorized", "Pending", settled, "Consumed"]) {
    expect((await open(await receiver.next())).Data.Status).toBe(Status);
  }
  expect([balanceOf(payer), balanceOf(gym)]).toEqual(["70.0000", "30.0000"]);
  expect((await client.getRefundAccount(id)).Identification).toBe(payer.iban);
});

test("a multi-payment that the core refuses is Rejected, and uses no allowance", async () => {
  const { consent, gym } = await setScene();
  const { pay, read } = await consent(onDemand);
  expect((await pay(60)).Status).toBe("AcceptedCreditSettlementCompleted");
  expect(await pay(60)).toMatchObject({
    Status: "Rejected",
    RejectReasonCode: [{ Code: "LFI.AM04" }],
  });
  expect((await read()).PaymentConsumption.CumulativeNumberOfPayments).toBe(1);
  expect(balanceOf(gym)).toBe("60.0000");
});

test("a file is paid through the core, which judges each transfer", async () => {
  const { file, codes, payer, gym } = await setScene();
  const { pay, read } = await file([
    [gym, 10],
    [gym, 101],
    [{ iban: newIban() }, 20],
  ]);
  const paid = await pay();
  await expect.poll(() => codes(paid)).toEqual(["PART", "ACCC", "RJCT", "AM04", "ACSC"]);
  expect([(await read()).Status, balanceOf(payer)]).toEqual(["Consumed", "70.0000"]);
});

test("an upload asks the core about each creditor once, and about a few at a time", async () => {
  const { file } = await setScene();
  const workers = Array.from({ length: 100 }, () => ({ iban: newIban() }));
  let [open, most] = [0, 0];
  core.interfere = async (_call, proceed) => {
    most = Math.max(most, ++open);
    await new Promise((resolve) => setTimeout(resolve, 20));
    open -= 1;
    return proceed();
  };
  await file([...workers, ...workers].map((worker) => [worker, 0.25]));
  const asked = core.calls.filter(({ body }) =>
    JSON.stringify(body ?? "").includes(`${workers[0]?.iban}`),
  );
  expect(asked).toHaveLength(1);
  expect(most).toBeLessThanOrEqual(32);
});

test("a payee is confirmed by the name in the core, until the core closes the account", async () => {
  const { gym } = await setScene();
  const confirm = () => client.confirmPayee(gym.iban, { BusinessName: "Desert Gym" });
  expect((await confirm())?.NameMatchIndicator).toBe("ConfirmationOfPayee.Yes");
  core.book.accounts.get(gym.id).state = "closed";
  expect(await confirm()).toBeUndefined();
});

test("a core that cannot be asked is an outage, not an unknown payee or a bad consent", async () => {
  const { consent, gym } = await setScene();
  core.interfere = () => [500, {}];
  await expect(client.discoverPayee(gym.iban)).rejects.toMatchObject({
    status: 503,
    body: { Errors: [{ Code: "GenericRecoverableError" }] },
  });
  await expect(consent(single())).rejects.toMatchObject({ cause: { status: 503 } });
});
