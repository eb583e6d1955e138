import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { addHolder, newIban, PAYERS } from "../support/payers.ts";

const bank = await useBank();

// Some standards charge a fee, which is a posting of its own.
const lastPosting = async ({ id }) =>
  (await bank.admin("GET", `/admin/accounts/accountid/${id}/postings`)).body.postings.find(
    ({ cause }) => cause !== "fee",
  );

describe.each(Object.keys(PAYERS))("%s", (standard) => {
  const pay = (from, to) =>
    PAYERS[standard](bank, { from, to, amount: "10.00", name: "As typed", reference: "INV-1" })
      // UAE Open Finance refuses a consent with an OAuth error.
      .catch((error) => Promise.reject(new Error(error.error_description ?? error.message)));

  test("pays a customer of this bank, whom the statement calls by the account's name", async () => {
    const [from, to] = [await addHolder(bank), await addHolder(bank, { name: "Shop" })];
    await pay(from, to);
    expect(await lastPosting(from)).toMatchObject({
      amount: "-10.00",
      counterpartyName: "Shop",
      counterpartyAccount: `iban:${to.iban}`,
      description: "INV-1",
    });
    expect(await lastPosting(to)).toMatchObject({ amount: "10.00", counterpartyName: from.name });
  });

  test("pays an IBAN that is unknown here through the clearing account", async () => {
    const [from, iban] = [await addHolder(bank), newIban()];
    await pay(from, { iban });
    const { paymentId, ...posting } = await lastPosting(from);
    expect(posting).toMatchObject({ amount: "-10.00", counterpartyAccount: `iban:${iban}` });
    const [stored] = await bank.sql(
      `SELECT kind, creditor, remittance FROM payments JOIN accounts ON accounts.id = creditor_id
       WHERE payments.id = $1`,
      [paymentId],
    );
    // GSMA has no field for a payee's name, nor for a structured reference.
    const more = standard !== "gsma" && {
      creditor: { name: "As typed" },
      remittance: { references: [{ value: "INV-1" }] },
    };
    expect(stored).toMatchObject({ kind: "clearing", ...more });
    expect(stored.creditor.account).toEqual({ type: "iban", value: iban });
  });

  test("refuses a customer who does not hold the currency, and sends nothing elsewhere", async () => {
    const [from, to] = [await addHolder(bank), await addHolder(bank, { currency: "USD" })];
    await expect(pay(from, to)).rejects.toThrow(/(cannot receive|has no account in) AED/);
    expect((await bank.account(from)).available).toBe("100.00");
  });

  test("refuses the debtor's own account", async () => {
    const from = await addHolder(bank);
    await expect(pay(from, from)).rejects.toThrow(/debtor|SameParties/i);
    expect(await lastPosting(from)).toMatchObject({ cause: "opening_balance" });
  });
});
