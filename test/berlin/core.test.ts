import { expect, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { useCoreBank } from "../support/core.ts";
import { PASSWORD } from "../support/operator.ts";
import { newIban } from "../support/payers.ts";
import { ELSEWHERE } from "./scene.ts";

const [instant, reported] = await Promise.all([useCoreBank(), useCoreBank({ rails: "reported" })]);

/** Pays another bank from an account in the core. */
async function pay(bank: typeof instant, product: string) {
  const iban = newIban();
  const { id: psuId } = await bank.addCustomer({ currency: "EUR", identifiers: { iban } });
  const berlin = new BerlinClient({ ...bank.client, url: bank.url, issuer: bank.issuers.berlin });
  const made = await berlin.pay(
    {
      debtorAccount: { iban },
      creditorAccount: { iban: ELSEWHERE },
      creditorName: "Payee",
      instructedAmount: { currency: "EUR", amount: "10.00" },
    },
    { psuIpAddress: "192.0.2.1", psuId, product },
  );
  await berlin.sendCode(await berlin.sendPassword(made, PASSWORD), "123456");
  return async () => (await berlin.status(made)).transactionStatus;
}

test.each([
  ["instant-sepa-credit-transfers", "ACCC"],
  ["sepa-credit-transfers", "ACSC"],
])("with a core and no rails to wait for, %s end in %s", async (product, status) => {
  await expect.poll(await pay(instant, product)).toBe(status);
});

test("with a core, an instant payment says no more than its rails reported", async () => {
  const status = await pay(reported, "instant-sepa-credit-transfers");
  const sent = () => reported.sql("SELECT id FROM payglot.payments WHERE status = 'sent'");
  await expect.poll(sent).toHaveLength(1);
  const [{ id }] = await sent();
  await reported.admin("POST", `/admin/rails/payments/${id}`, { outcome: "debtor_settled" });
  await expect.poll(status).toBe("ACSC");
  // As when the clock was set back between the payment and its report.
  await reported.sql("UPDATE payglot.payments SET updated_at = charged_at WHERE id = $1", [id]);
  expect(await status()).toBe("ACSC");
});
