import assert from "node:assert/strict";
import {
  ApiError,
  type Tokens,
  type UkAmount,
  type UkClient,
  type UkPaymentConsent,
} from "../../../client/index.ts";
import type { Say, Stage } from "../../kit/demo.ts";

const CreditorAccount = {
  SchemeName: "UK.OBIE.SortCodeAccountNumber",
  Identification: "00000010000002",
  Name: "Bob (demo)",
};
const gbp = (Amount: string): UkAmount => ({ Amount, Currency: "GBP" });

export async function paymentsDemo(client: UkClient, stage: Stage, say: Say): Promise<void> {
  const { admin } = stage;
  const { payments } = client;
  const agree = async (consent: UkPaymentConsent): Promise<Tokens> => {
    const pending = await client.beginAuthorization(consent);
    return client.completeAuthorization(pending, await stage.agreeAt(pending.url));
  };

  const ids = { InstructionIdentification: "DINNER", EndToEndIdentification: "DINNER" };
  const single = await payments.createConsent("domestic-payment", {
    Initiation: { ...ids, InstructedAmount: gbp("18.50"), CreditorAccount },
  });
  const singleTokens = await agree(single);
  const [paid, again] = [
    await payments.submit(singleTokens, single),
    await payments.submit(singleTokens, single),
  ];
  assert.deepEqual([paid.Status, again.id], ["ACCC", paid.id]);
  say(
    "Alice agrees to pay Bob 18.50 GBP. Requests and answers are signed, and the order is sent twice.",
    `Both answers name the payment ${paid.id}: ${paid.Status}`,
  );

  const recurring = await payments.createConsent("domestic-vrp", {
    ControlParameters: {
      MaximumIndividualAmount: gbp("40.00"),
      PeriodicLimits: [{ PeriodType: "Week", PeriodAlignment: "Consent", ...gbp("50.00") }],
      VRPType: ["UK.OBIE.VRPType.Other"],
      PSUAuthenticationMethods: ["UK.OBIE.SCANotRequired"],
    },
    Initiation: { CreditorAccount },
  });
  const tokens = await agree(recurring);
  const pay = (Amount: string): Promise<string> =>
    payments.pay(tokens, recurring, { InstructedAmount: gbp(Amount) }).then(
      ({ Status }) => `${Amount} GBP: ${Status}`,
      (error) => {
        assert(error instanceof ApiError);
        return `${Amount} GBP: ${error.status} ${(error.body as { Message: string }).Message}`;
      },
    );
  const [first, second] = [await pay("30.00"), await pay("30.00")];
  assert.match(`${first} ${second}`, /ACCC.*PeriodicLimits/);
  say("Alice allows variable recurring payments of up to 50.00 GBP a week.", first, second);

  await admin("POST", "/sandbox/clock", { advance: "P8D" });
  const later = await pay("30.00");
  assert.match(later, /ACCC/);
  say("The sandbox's clock moves into the next week.", later);
  await payments.deleteConsent(recurring);
}
