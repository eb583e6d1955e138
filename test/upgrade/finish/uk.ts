import { expect, test } from "vitest";
import { UkClient } from "../../../src/client/index.ts";
import type { Scene } from "./scene.ts";

export const MOVED = {
  "uk-weekly": "paid 40, received 40",
  "uk-finished": "paid 10, received 10",
  "uk-refused": "paid 0, received 0",
  "uk-unanswered": "paid 0, received 0",
  "uk-lapsed": "paid 0, received 0",
  "uk-endless": "paid 60, received 60",
  "uk-staged": "paid 10, received 10",
  "uk-unposted": "paid 10, received 10",
  "uk-unposted-weekly": "paid 40, received 40",
  "uk-unposted-immediate": "paid 10, received 10",
  "uk-never-posted": "paid 0, received 0",
  "uk-half-signed": "paid 10, received 10",
  "uk-half-signed-dated": "paid 10, received 10",
  "uk-half-signed-unposted": "paid 10, received 10",
  "uk-rails": "paid 10, received 0",
  "uk-dated-elsewhere": "paid 10, received 0",
  "uk-declined": "paid 0, received 0",
  "uk-vrp-rails": "paid 20, received 0",
  "uk-funds": "paid 0, received 0",
  "uk-funds-staged": "paid 0, received 0",
  "uk-revoked-polled": "paid 0, received 0",
  "uk-revoked": "paid 0, received 0",
};

const TEN = { Amount: "10.00", Currency: "GBP" };

const clientOf = ({ bank, connection }: Scene) =>
  new UkClient({ ...connection, issuer: bank.issuers.uk });

export function onTheDay(scene: Scene) {
  const { authorize, bank, callbacks, cases, moved, report } = scene;
  const client = clientOf(scene);
  const { payments, events } = client;
  const submit = (name: string, options?: object) =>
    payments.submit(cases[name].tokens, cases[name].consent, options);
  const statusOf = async (name: string) => (await payments.getOrder(cases[name].order)).Status;
  async function grant(intent, customer: string) {
    const pending = await client.beginAuthorization(intent);
    return client.completeAuthorization(pending, await authorize(pending.url, customer));
  }

  test("an event that waited is delivered, and one that waited to be polled is there", async () => {
    const about = (name: string) => expect.stringContaining(cases[name].order.id);
    const delivered = () =>
      callbacks("uk-revoked").map(async ({ text }) => (await events.verify(text)).sub);
    await expect.poll(() => Promise.all(delivered())).toContainEqual(about("uk-revoked"));
    expect((await events.poll()).map(({ sub }) => sub)).toContainEqual(about("uk-revoked-polled"));
  });

  test("a standing order is halfway through", async () => {
    expect(await moved("uk-weekly")).toBe("paid 15, received 15");
  });

  test("a staged consent is authorised and its order is placed", async () => {
    const { consent } = cases["uk-staged"];
    const order = await payments.submit(await grant(consent, "uk-staged"), consent);
    expect(order.ConsentId).toBe(consent.ConsentId);
  });

  test.for(["uk-unposted", "uk-unposted-weekly", "uk-unposted-immediate"])(
    "%s takes one order",
    async (name) => {
      expect(await moved(name)).toBe("paid 0, received 0");
      expect((await submit(name)).id).toBe((await submit(name)).id);
      await expect(submit(name, { idempotencyKey: "another" })).rejects.toMatchObject({
        status: 400,
      });
    },
  );

  test("an order that was placed is the answer to its key, and no other key places one", async () => {
    const name = "uk-dated-elsewhere";
    expect((await submit(name)).id).toBe(cases[name].order.id);
    await expect(submit(name, { idempotencyKey: "other" })).rejects.toMatchObject({ status: 400 });
  });

  test("a lapsed consent takes no order", async () => {
    await expect(submit("uk-lapsed")).rejects.toMatchObject({ status: 400 });
  });

  test.for(["uk-half-signed", "uk-half-signed-dated", "uk-half-signed-unposted"])(
    "%s needs only its second signatory",
    async (name) => {
      const order = cases[name].order ?? (await submit(name));
      expect(await moved(name)).toBe("paid 0, received 0");
      expect(await bank.approvals(`${name}-ann`)).toEqual([]);
      await bank.decide({ id: `${name}-ben` });
      expect((await payments.getOrder(order)).MultiAuthorisation).toMatchObject({
        NumberRequired: 2,
        NumberReceived: 2,
      });
    },
  );

  test.for(["uk-rails", "uk-vrp-rails"])("%s is settled when the rails report", async (name) => {
    expect(await statusOf(name)).toBe("ACSP");
    await report(name);
    expect(await statusOf(name)).toBe("ACSC");
  });

  test("a variable recurring consent has the rest of its allowance", async () => {
    const { tokens, consent } = cases["uk-vrp-rails"];
    const RemittanceInformation = { Unstructured: ["Invoice second"] };
    const pay = () =>
      payments.pay(tokens, consent, { InstructedAmount: TEN, RemittanceInformation });
    await pay();
    await report("second");
    await expect(pay()).rejects.toThrow("PeriodicLimits");
  });

  test.for(["uk-funds", "uk-funds-staged"])("%s confirms funds", async (name) => {
    const { ConsentId, tokens = await grant(ConsentId, name) } = cases[name];
    const asked = { ConsentId, Reference: name, InstructedAmount: TEN };
    expect((await client.confirmFunds(tokens, asked)).FundsAvailable).toBe(true);
  });
}

export function aMonthLater(scene: Scene) {
  const { cases, report } = scene;
  const { payments } = clientOf(scene);
  const statuses = async (name: string) =>
    (await payments.getDetails(cases[name].order)).map(({ Status }) => Status);

  test("a standing order has made each of its four payments", async () => {
    expect(await statuses("uk-weekly")).toEqual(["ACCC", "ACCC", "ACCC", "ACCC"]);
  });

  test("a dated order's payment to another bank has its references", async () => {
    expect(await report("uk-dated-elsewhere")).toMatchObject({
      "PmtId/EndToEndId": "E2E-uk-dated-elsewhere",
      "Cdtr/Nm": "Creditor Elsewhere",
      "CdtrAgt/FinInstnId/ClrSysMmbId/MmbId": "080800",
      "CdtrAcct/Id/Othr/Id": "21325698",
      "RmtInf/Ustrd": "Invoice uk-dated-elsewhere",
    });
    expect(await statuses("uk-dated-elsewhere")).toEqual(["ACSC"]);
  });

  test("a consent whose order was never placed takes none after its date", async () => {
    const { tokens, consent } = cases["uk-never-posted"];
    await expect(payments.submit(tokens, consent)).rejects.toMatchObject({ status: 400 });
  });
}
