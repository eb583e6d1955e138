import { expect, test } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, addSandboxClient } from "../support/uk.ts";
import { ELSEWHERE, gbp, recurring, single } from "./payer.ts";

const bank = await useBank();

async function scene(options: object = {}) {
  const credentials = await addSandboxClient(bank);
  const { tlsUrl: url, caCert, issuers } = bank;
  const access = { ...credentials, url, caCert, issuer: `${issuers.uk}` };
  const client = new UkClient({ ...access, ...options });
  const customer = await addCardholder(bank);
  async function agree(consent: Parameters<UkClient["beginAuthorization"]>[0]) {
    const pending = await client.beginAuthorization(consent);
    return client.completeAuthorization(
      pending,
      (await playCustomer(bank, pending.url, customer)).href,
    );
  }
  return {
    client,
    payments: client.payments,
    customer,
    agree,
    access,
    clientId: credentials.clientId,
  };
}

test.each([
  ["v3.1", "AcceptedSettlementCompleted"],
  ["v4.0", "ACSC"],
])(
  "in %s, the client pays once, on a date, by standing order and variably",
  async (version, Status) => {
    const { payments, customer, agree } = await scene({ version });
    const now = await payments.createConsent(
      "domestic-payment",
      { Initiation: single() },
      { Risk: { MerchantCategoryCode: "5967" } },
    );
    const tokens = await agree(now);
    expect(await payments.hasFunds(tokens, now)).toBe(true);
    const order = await payments.submit(tokens, await payments.getConsent(now));
    expect([await payments.submit(tokens, now), await payments.getOrder(order)]).toEqual([
      order,
      order,
    ]);
    expect(await payments.getDetails(order)).toMatchObject([{ Status }]);

    const at = new Date((await bank.now()).getTime() + 86_400_000).toISOString();
    const dates = { Frequency: "EvryDay", FirstPaymentDateTime: at };
    const timing =
      version === "v3.1"
        ? dates
        : { MandateRelatedInformation: { ...dates, Frequency: { Type: "DAIL" } } };
    for (const later of [
      await payments.createConsent("domestic-scheduled-payment", {
        Permission: "Create",
        Initiation: { ...single(), RequestedExecutionDateTime: at },
      }),
      await payments.createConsent("domestic-standing-order", {
        Permission: "Create",
        Initiation: {
          ...timing,
          NumberOfPayments: "2",
          FirstPaymentAmount: gbp("5"),
          CreditorAccount: ELSEWHERE,
        },
      }),
    ])
      await payments.submit(await agree(later), later);

    const variable = await payments.createConsent("domestic-vrp", recurring() as never);
    const lasting = await agree(variable);
    for (const _ of [1, 2])
      await payments.pay(
        lasting,
        variable,
        { InstructedAmount: gbp("7") },
        { idempotencyKey: "once" },
      );
    expect(await payments.hasFundsFor(lasting, variable, gbp("84"))).toBe(false);
    await payments.deleteConsent(variable);
    await bank.advance("P5D");
    expect((await bank.account(customer)).balance).toBe("63.00");
  },
);

test("a VRP consent of v3.1 is restated for v4.0, and pays there with the same tokens", async () => {
  const { payments, customer, agree, access } = await scene({ version: "v3.1" });
  const terms = (RemittanceInformation: object) =>
    recurring({}, { CreditorAccount: ELSEWHERE, RemittanceInformation }) as never;
  const older = await payments.createConsent("domestic-vrp", terms({ Unstructured: "Rent" }));
  const tokens = await agree(older);
  const newer = new UkClient(access).payments;
  const restated = await newer.restateConsent(older, terms({ Unstructured: ["Rent"] }));
  expect(restated.Initiation.RemittanceInformation).toEqual({ Unstructured: ["Rent"] });
  await newer.pay(tokens, restated, { InstructedAmount: gbp("7") });
  expect((await bank.account(customer)).balance).toBe("93.00");
});

test("a payment whose answer is lost is sent again, and made once", async () => {
  const { payments, customer, agree, clientId } = await scene();
  const consent = await payments.createConsent("domestic-vrp", recurring() as never);
  const tokens = await agree(consent);
  const fault = {
    kind: "lost_response",
    clientId,
    route: "POST /open-banking/v4.0/pisp/domestic-vrps",
  };
  expect((await bank.admin("POST", "/sandbox/faults", fault)).status).toBe(201);
  expect((await payments.pay(tokens, consent, { InstructedAmount: gbp("7") })).Status).toBe("ACSC");
  expect((await bank.admin("GET", "/sandbox/faults")).body).toMatchObject([{ hits: 1 }]);
  expect((await bank.account(customer)).balance).toBe("93.00");
});

test("the client confirms funds after a decoupled approval", async () => {
  const { client, customer } = await scene();
  const { ConsentId } = await client.createFundsConsent({ DebtorAccount: customer.DebtorAccount });
  const answered = await client.beginDecoupled(ConsentId, customer.id);
  await bank.decide(customer);
  const answer = await client.confirmFunds(await answered(), {
    ConsentId,
    Reference: "Card",
    InstructedAmount: gbp("1"),
  });
  expect([answer.FundsAvailable, (await client.getFundsConsent(ConsentId)).Status]).toEqual([
    true,
    "AUTH",
  ]);
});

test("events are polled or received, and only the bank's own for this client pass", async () => {
  const [{ client, payments, agree }, other] = [await scene(), await scene()];
  const cause = async () =>
    agree(await payments.createConsent("domestic-payment", { Initiation: single() }));
  await client.events.subscribe();
  await cause();
  await expect.poll(() => client.events.poll()).toHaveLength(1);
  expect(await client.events.poll(await client.events.poll())).toEqual([]);

  const receiver = await startReceiver();
  await client.events.subscribe({ CallbackUrl: receiver.url });
  await cause();
  const { text } = await receiver.next();
  expect((await client.events.verify(text)).sub).toContain("domestic-payment-consents");
  await expect(other.client.events.verify(text)).rejects.toThrow("not an event for this client");
  await expect(client.events.verify(text.replace(".", ".AAAA"))).rejects.toThrow(
    "signature verification failed",
  );
  await client.events.unsubscribe();
  expect(await client.events.getSubscription()).toBeUndefined();
});
