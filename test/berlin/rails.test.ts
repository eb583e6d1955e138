import { expect, test } from "vitest";
import { startReceiver } from "../support/receiver.ts";
import { ELSEWHERE, hrefOf, type Person, payment, useScene } from "./scene.ts";

const { bank, tpp, addPerson, balance, inDays } = await useScene({ rails: "reported" });

/** Authorises a payment to another bank, and revokes it while a transfer is on the rails. */
async function revokedOnTheRails(
  service: string,
  bodyFor: (payer: Person) => unknown,
  type?: string,
) {
  const [payer, receiver] = [await addPerson(), await startReceiver()];
  const made = await tpp.call(
    "POST",
    `/v1/${service}/${type ?? ""}sepa-credit-transfers`,
    bodyFor(payer),
    {
      "content-type": type ? "application/xml" : "application/json",
      "tpp-notification-uri": receiver.url,
      "tpp-notification-content-preferred": "status=PROCESS",
    },
  );
  await tpp.sign(made, payer);
  const { paymentId } = made.body;
  expect((await bank.admin("DELETE", `/admin/consents/${paymentId}`)).status).toBeLessThan(300);
  const [{ id }] = await bank.sql("SELECT id FROM payglot.payments WHERE consent_id = $1", [
    paymentId,
  ]);
  return {
    payer,
    made,
    /** Lets the rails report, and returns every status that the client is told of. */
    async report(outcome: string) {
      await bank.admin("POST", `/admin/rails/payments/${id}`, { outcome });
      // Moving the clock waits for the job that announces a settlement.
      await bank.advance("PT1S");
      const queued = await bank.sql("SELECT FROM payglot.deliveries WHERE resource_id = $1", [
        paymentId,
      ]);
      await expect.poll(() => receiver.received).toHaveLength(queued.length);
      return receiver.received.map(({ body }) => body.transactionStatus).join(" ");
    },
    pain002: async () =>
      (await tpp.call("GET", hrefOf(made, "status"), undefined, { accept: "application/xml" }))
        .text,
  };
}

test.each([
  ["debtor_settled", "ACSC", "90.00"],
  ["rejected", "RJCT", "100.00"],
])(
  "a revoked payment that the rails report as %s is notified as %s",
  async (outcome, last, left) => {
    const { payer, made, report, pain002 } = await revokedOnTheRails("payments", payment);
    expect(await report(outcome)).toBe(`ACSP ${last}`);
    expect([await tpp.status(made), await balance(payer)]).toEqual([last, left]);
    // DS02 would say that the customer's revocation had stopped it.
    expect(await pain002()).not.toContain("DS02");
  },
);

test("a revoked standing order is CANC at once, and only once", async () => {
  const order = { startDate: await inDays(0), frequency: "Daily" };
  const { report } = await revokedOnTheRails("periodic-payments", (payer) => payment(payer, order));
  expect(await report("debtor_settled")).toBe("ACCP CANC");
});

test.each([
  ["debtor_settled", "PART"],
  ["rejected", "CANC"],
])("a bulk revoked between its dates is final only after %s, as %s", async (outcome, last) => {
  const dates = [await inDays(0), await inDays(3)];
  const group = (iban: string, date: string) => `<PmtInf><PmtInfId>${date}</PmtInfId>
    <PmtMtd>TRF</PmtMtd><ReqdExctnDt>${date}</ReqdExctnDt>
    <DbtrAcct><Id><IBAN>${iban}</IBAN></Id></DbtrAcct>
    <CdtTrfTxInf><PmtId><EndToEndId>${date}</EndToEndId></PmtId>
    <Amt><InstdAmt Ccy="EUR">10.00</InstdAmt></Amt><Cdtr><Nm>Payee</Nm></Cdtr>
    <CdtrAcct><Id><IBAN>${ELSEWHERE}</IBAN></Id></CdtrAcct></CdtTrfTxInf></PmtInf>`;
  const file = ({ iban }: Person) =>
    `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.03"><CstmrCdtTrfInitn>
    <GrpHdr><MsgId>1</MsgId><NbOfTxs>2</NbOfTxs></GrpHdr>
    ${dates.map((date) => group(iban, date)).join("")}</CstmrCdtTrfInitn></Document>`;
  const { report, pain002 } = await revokedOnTheRails("bulk-payments", file, "pain.001-");
  expect((await pain002()).match(/(?<=<(Grp|Tx)Sts>)\w+/g)).toEqual(["ACSP", "ACSP", "CANC"]);
  expect(await report(outcome)).toMatch(new RegExp(`^(ACSP )+${last}$`));
});
