import { randomBytes } from "node:crypto";
import { setGlobalDispatcher } from "undici";
import { expect, test } from "vitest";
import { UaeClient } from "../../src/client/index.ts";
import { addLiveClient } from "../live/fixtures/clients.ts";
import { approveAt } from "../live/fixtures/customer.ts";
import { useFleet } from "../live/fixtures/fleet.ts";
import { send } from "../support/http.ts";
import { startReceiver } from "../support/receiver.ts";
import { addHolder, newIban, uaeTpp } from "./fixtures/tpp.ts";
import { typedScene } from "./fixtures/typed.ts";
import { onDemand, single } from "./fixtures/v2.ts";

// Two instances behind a proxy, which sends each request to the other one.
const bank = await useFleet({}, {});
setGlobalDispatcher(bank.dispatcher);
const registered = await addLiveClient(bank);
const { tlsUrl: url, caCert } = bank;
const client = new UaeClient({ ...registered, url, caCert, issuer: `${bank.issuers.uae}` });

async function setScene(webhook?: string) {
  const payer = await addHolder(bank as never, { balance: "100" });
  const gym = await addHolder(bank as never, { name: "Desert Gym", balance: "0" });
  const agree = (address: string) => approveAt(bank, address, payer);
  const takings = async () => (await bank.account(gym)).balance;
  return { ...typedScene({ client, payer, gym, agree, webhook }), payer, gym, takings };
}

test("a single payment is agreed with two factors, made once and announced", async () => {
  const receiver = await startReceiver();
  const { consent, open, payer, takings } = await setScene(receiver.url);
  const { id, pay } = await consent(single(30));
  const key = randomBytes(16).toString("hex");
  const paid = await pay(30, key);
  expect([await pay(30, key), await client.findPayment(key)]).toEqual([paid, paid]);
  expect(await takings()).toBe("30.00");
  expect((await client.getRefundAccount(id)).Identification).toBe(payer.iban);
  expect((await client.getConsent(id)).Links.Related).toEqual([
    `${url}/open-finance/payment/v2.1/payments/${paid.PaymentId}`,
  ]);
  for (const Status of ["AwaitingAuthorization", "Authorized", paid.Status, "Consumed"]) {
    expect((await open(await receiver.next())).Data.Status).toBe(Status);
  }
});

test("a multi-payment keeps to its limit, and ends on both instances when it is revoked", async () => {
  const { consent, takings } = await setScene();
  const { id, pay } = await consent(onDemand);
  await Promise.all([pay(10), pay(20)]);
  await expect(pay(101)).rejects.toMatchObject({
    body: { Errors: [{ Code: "Consent.FailsControlParameters" }] },
  });
  await client.revokeConsent(id);
  for (const amount of [1, 2]) await expect(pay(amount)).rejects.toMatchObject({ status: 401 });
  expect(await takings()).toBe("30.00");
});

test("a file's transfer to another bank waits for the rails, which get its end-to-end id", async () => {
  const { file, codes, gym } = await setScene();
  const { pay } = await file([
    [gym, 5],
    [{ iban: newIban() }, 6],
  ]);
  const paid = await pay();
  expect(await codes(paid)).toEqual(["PDNG", "ACCC", "PDNG"]);
  const path = `/admin/rails/payments/${(await bank.admin("GET", "/admin/rails/payments")).body[0].id}`;
  expect((await bank.admin("GET", `${path}/pacs.008`)).text).toContain("<EndToEndId>E1<");
  await bank.admin("POST", path, { outcome: "debtor_settled" });
  expect(await codes(paid)).toEqual(["ACSC", "ACCC", "ACSC"]);
});

test("a payee is discovered at the public address, and confirmed", async () => {
  const { gym } = await setScene();
  expect((await client.discoverPayee(gym.iban)).ResourceServerUrl).toBe(url);
  expect(await client.confirmPayee(gym.iban, { BusinessName: "Dessert Gym" })).toMatchObject({
    NameMatchIndicator: "ConfirmationOfPayee.Partial",
    MaskedName: "D***** G**",
  });
});

test("a token is of no use without its client's certificate", async () => {
  const tpp = await uaeTpp(bank as never, "v2.1", registered);
  const path = `/open-finance/payment/v2.1/payment-consents?baseConsentId=any`;
  const bare = await send("GET", url + path, { headers: { authorization: `Bearer ${tpp.own}` } });
  expect([(await tpp.call(tpp.own, "GET", path)).status, bare.status]).toEqual([200, 401]);
});

test("a webhook is refused under a name that the operator has not allowed", async () => {
  const receiver = await startReceiver();
  const { consent } = await setScene(receiver.url.replace("127.0.0.1", "localhost"));
  await expect(consent(single())).rejects.toMatchObject({
    error_description: expect.stringContaining("Subscription.Webhook.Url"),
  });
});
