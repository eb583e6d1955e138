import { randomUUID } from "node:crypto";
import { UaeDraftClient } from "../../../dist/client/index.js";
import { ALLOWED, acknowledging, insist, isRefusal, payPastTheLimit, tell } from "../scene.js";

const Type = "UAEOF.VariableOnDemandPayment";
const aed = (Amount) => ({ Amount, Currency: "AED" });

/** Signed payments on demand against a count, each confirmed by an encrypted webhook. */
export async function uae({ bank, connection, receiver, newDeal, playCustomer }) {
  const client = new UaeDraftClient({ ...connection, issuer: bank.issuers.uae });
  const sent = new Map();
  const url = await receiver(
    acknowledging(async ({ headers: { authorization } }, body) => {
      const { Data } = await client.openEvent({ url, authorization, body });
      if (!Data.PaymentId || Data.PaymentStatus === "Pending") return;
      const payment = sent.get(Data.ConsentId + Data.Instruction.Amount.Amount);
      tell(payment, Data.PaymentStatus !== "Rejected");
      Object.assign(payment, { awaitsCallback: false, wasCalledBack: true });
    }),
  );
  return async () => {
    const deal = await newDeal("uae", "AED", ALLOWED);
    const ConsentId = randomUUID();
    const MultiPayment = {
      Type,
      MaximumIndividualPaymentAmount: aed("20.00"),
      MaximumCumulativeNumberOfPayments: ALLOWED,
      MaximumCumulativeValueOfPayments: aed("180.00"),
    };
    const CreditorAccount = {
      IdentificationType: "UAEOF.IBAN",
      Identification: deal.payee.iban,
      Name: { en: "Payee" },
    };
    const consent = {
      ConsentId,
      ExpirationDateTime: new Date(Date.now() + 30 * 86_400_000).toISOString(),
      ControlParameters: { ConsentSchedule: { MultiPayment } },
      Initiation: { CreditorAccount },
      UserReference: "Crash test",
    };
    const pending = await client.beginAuthorization(consent, { Url: url, IsActive: true });
    const tokens = await client.completeAuthorization(
      pending,
      await playCustomer(pending.url, deal),
    );
    await payPastTheLimit(deal, (payment) => {
      sent.set(ConsentId + payment.amount, payment);
      const [Instruction, key] = [{ Amount: aed(payment.amount) }, randomUUID()];
      return insist(() => client.pay(tokens, { ConsentId, Type, Instruction }, key)).then(
        ({ PaymentStatus }) => {
          tell(payment, PaymentStatus !== "Rejected");
          payment.awaitsCallback = !payment.wasCalledBack;
        },
        (error) => (isRefusal(error) ? tell(payment, false) : Promise.reject(error)),
      );
    });
  };
}
