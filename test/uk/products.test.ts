import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { startReceiver } from "../support/receiver.ts";
import { hasSpecs } from "../support/specs.ts";
import { addCardholder, addSandboxClient, refusalOf } from "../support/uk.ts";
import { ukSpec } from "../support/uk-specs.ts";
import { consentData, ELSEWHERE, instructing, PRODUCTS, payer, VRP } from "./payer.ts";

const bank = await useBank({ rails: "reported" });
const tomorrow = async () => new Date(+(await bank.now()) + 86_400_000);

describe.each([
  ["v3.1", ["v3.1.9", "v3.1.11"], 0],
  ["v4.0", ["v4.0"], 1],
])("in %s", async (version, releases, column) => {
  const party = await payer(bank, version, await addSandboxClient(bank));
  const said = (...words: [string, string]) => words[column];

  test.each(PRODUCTS)(
    "a %s must be signed and match, pays once, and is notified",
    async (product) => {
      const [customer, receiver] = [await addCardholder(bank), await startReceiver()];
      const Data = consentData(product, version, await tomorrow());
      const consent = await party.grant(product, Data, customer);
      const more = product === VRP ? instructing("10.00") : {};
      const Initiation = { ...Data.Initiation, CreditorAccount: { ...ELSEWHERE, Name: "Other" } };
      const signature = { "x-jws-signature": party.detached("{}") };
      expect(refusalOf(await consent.submit(more, { headers: signature }))).toBe(
        `400 ${said("Signature.Invalid", "U015")} x-jws-signature`,
      );
      expect(refusalOf(await consent.submit({ ...more, Initiation }))).toBe(
        `400 ${said("Resource.ConsentMismatch", "U008")} Data.Initiation.CreditorAccount.Name`,
      );

      const made = await consent.submit(more, { key: "once" });
      expect((await consent.submit(more, { key: "once" })).body).toEqual(made.body);
      expect(refusalOf(await consent.submit({ ...more, Initiation }, { key: "once" }))).toBe(
        `400 ${said("Header.Invalid", "U006")} x-idempotency-key`,
      );
      await bank.advance("P1D");

      const subscription = await party.call("POST", "/event-subscriptions", {
        body: { Data: { Version: version.slice(1), CallbackUrl: receiver.url } },
      });
      const [sent, ...others] = (await party.again(made, "/payment-details")).body.Data
        .PaymentStatus;
      await bank.admin("POST", `/admin/rails/payments/${sent.PaymentTransactionId}`, {
        outcome: "debtor_settled",
      });
      const event = party.opened((await receiver.next()).text);
      const { EventSubscriptionId } = subscription.body.Data;
      await party.call("DELETE", `/event-subscriptions/${EventSubscriptionId}`);
      expect([event.sub, others]).toEqual([made.body.Links.Self, []]);
      for (const release of hasSpecs ? releases : [])
        ukSpec(release, "event-notifications").expectSchema("OBEventNotification1", event);
      expect((await bank.account(customer)).balance).toBe("90.00");
      await bank.admin("DELETE", `/admin/consents/${consent.id}`);
    },
  );

  test.each([
    ["domestic-scheduled-payment", "approve", said("InitiationCompleted", "ACTC"), "90.00"],
    ["domestic-scheduled-payment", "reject", said("InitiationFailed", "RJCT"), "100.00"],
    ["domestic-standing-order", "approve", said("InitiationCompleted", "INCO"), "90.00"],
    ["domestic-standing-order", "reject", said("InitiationFailed", "RJCT"), "100.00"],
  ] as const)("a %s waits for a second authoriser, who may %s", async (...row) => {
    const [product, decision, status, available] = row;
    const [first, second] = [await bank.addCustomer(), await bank.addCustomer()];
    const firm = await addCardholder(bank, {
      signatories: [first.id, second.id],
      approvalsRequired: 2,
    });
    const Data = consentData(product, version, await tomorrow(), {
      DebtorAccount: firm.DebtorAccount,
    });
    const consent = await party.grant(product, Data, first);
    const made = await consent.submit();
    expect(made.body.Data).toMatchObject({
      Status: said("InitiationPending", "PATC"),
      MultiAuthorisation: { NumberRequired: 2, NumberReceived: 1 },
    });
    await bank.decide(second, decision);
    expect((await party.again(made)).body.Data.Status).toBe(status);
    await bank.advance("P1D");
    expect((await bank.account(firm)).available).toBe(available);

    await bank.admin("DELETE", `/admin/consents/${consent.id}`);
    if (product === "domestic-standing-order" && decision === "approve")
      expect((await party.again(made)).body.Data.Status).toBe(said("Cancelled", "CANC"));
  });
});
