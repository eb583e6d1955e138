import { afterAll, expect, test } from "vitest";
import { GenericKey, MojaloopClient, MojaloopError } from "../../src/client/index.ts";
import { DEMO_ELSEWHERE } from "../../src/sandbox/demo-data.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox();
const { faults, strictClient, tlsUrl: url, caCert, mojaloop } = sandbox;
const { clientId } = strictClient;
const pisp = new MojaloopClient({ ...strictClient, url, caCert, callbackKeys: "hub" });
const receiver = await pisp.listen();
afterAll(() => receiver.close());
await sandbox.clients.update(clientId, { mojaloopCallbackUrl: receiver.url });

const key = new GenericKey();
const payeeAccount = { msisdn: DEMO_ELSEWHERE.msisdn };
const funds = (account: object) => sandbox.customers.balance({ ...account }, "USD");
const received = async () => Number((await funds(payeeAccount)).balance);

/** A request for 20 USD from a newly linked account. */
async function link() {
  const { dfspId } = mojaloop;
  const accounts = await pisp.accounts(dfspId, "demo-alice");
  const addresses = accounts.filter((it) => it.currency === "USD").map((it) => it.address);
  const pending = await pisp.beginLink({ dfspId, userId: "demo-alice", addresses, channel: "OTP" });
  return {
    link: await pisp.completeLink(pending, "123456", key),
    payee: await pisp.findParty("MSISDN", payeeAccount.msisdn),
    amountType: "RECEIVE",
    amount: { amount: "20", currency: "USD" },
  } as const;
}

test.for([
  ["lost_response", "POST */transactions"],
  ["lost_response", "PUT */authorizations/*"],
  ["internal_error", "PUT */authorizations/*"],
  ["rate_limited", "POST */transactions"],
  ["duplicate_callback", "POST */authorizations"],
] as const)("after %s on %s the client pays exactly once", async ([kind, route]) => {
  const [request, before] = [await link(), await received()];
  await faults.add({ kind, route, clientId });
  const outcome = await pisp.approve(await pisp.requestTransfer(request), key);
  expect(outcome.transactionState).toBe("COMPLETED");
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  expect(await received()).toBe(before + 20);
});

test("a status request tells what a dropped final callback would have", async () => {
  const terms = await pisp.requestTransfer(await link());
  await faults.add({ kind: "dropped_callback", route: "PATCH *" });
  pisp.approve(terms, key).catch(() => {});
  await expect.poll(faults.list).toMatchObject([{ hits: 1 }]);
  expect(await pisp.status(mojaloop.dfspId, terms.transactionRequestId)).toMatchObject({
    transactionRequestState: "ACCEPTED",
  });
});

test.for(["failed_quote", "failed_transfer"] as const)(
  "%s ends in an error callback, moves nothing and spares the next transfer",
  async (kind) => {
    const [request, before] = [await link(), await received()];
    const pay = async () => pisp.approve(await pisp.requestTransfer(request), key);
    await faults.add({ kind, account: payeeAccount });
    await expect(pay()).rejects.toThrow(MojaloopError);
    expect(await funds({ msisdn: "+44012345678" })).toMatchObject({ available: "100000.00" });
    await pay();
    expect(await received()).toBe(before + 20);
  },
);

test("an injected failure has FSPIOP's error format", async () => {
  await faults.add({ kind: "internal_error", count: null });
  await expect(pisp.providers()).rejects.toMatchObject({
    status: 500,
    body: { errorInformation: { errorCode: "2001" } },
  });
});
