import { randomUUID } from "node:crypto";
import { UkClient } from "../../../dist/client/index.js";
import { ALLOWED, insist, isRefusal, payPastTheLimit, tell } from "../scene.js";

const gbp = (Amount) => ({ Amount, Currency: "GBP" });

/** Variable recurring payments against a monthly limit. Money is ample, so one accepted is one paid. */
export async function uk({ bank, connection, newDeal, playCustomer }) {
  const client = new UkClient({ ...connection, issuer: bank.issuers.uk });
  return async () => {
    const deal = await newDeal("uk", "GBP", ALLOWED);
    const consent = await client.payments.createConsent("domestic-vrp", {
      ControlParameters: {
        MaximumIndividualAmount: gbp("20.00"),
        PeriodicLimits: [{ PeriodType: "Month", PeriodAlignment: "Consent", ...gbp("95.00") }],
        VRPType: ["UK.OBIE.VRPType.Sweeping"],
        PSUAuthenticationMethods: ["UK.OBIE.SCANotRequired"],
      },
      Initiation: {
        CreditorAccount: {
          SchemeName: "UK.OBIE.SortCodeAccountNumber",
          Identification: deal.payee.sortCodeAccountNumber,
          Name: "Payee",
        },
      },
    });
    const pending = await client.beginAuthorization(consent);
    const tokens = await client.completeAuthorization(
      pending,
      await playCustomer(pending.url, deal),
    );
    await payPastTheLimit(deal, (payment) => {
      const [instruction, idempotencyKey] = [
        { InstructedAmount: gbp(payment.amount) },
        randomUUID(),
      ];
      return insist(() =>
        client.payments.pay(tokens, consent, instruction, { idempotencyKey }),
      ).then(
        ({ Status }) => tell(payment, Status !== "RJCT"),
        (error) => (isRefusal(error) ? tell(payment, false) : Promise.reject(error)),
      );
    });
  };
}
