// A savings app moves money under a UK variable recurring payment consent, and meets its limit.
import { UkClient } from "payglot/client";
import { startSandbox } from "payglot/testing";

const gbp = (Amount) => ({ Amount, Currency: "GBP" });
const sandbox = await startSandbox();
try {
  const account = { sortCodeAccountNumber: "10203012345678" };
  const customer = await sandbox.customers.create({
    accounts: [{ currency: "GBP", balance: "500", identifiers: account }],
  });
  const { strictClient, tlsUrl: url, caCert, issuers } = sandbox;
  const client = new UkClient({ ...strictClient, url, caCert, issuer: issuers.uk });

  const consent = await client.payments.createConsent("domestic-vrp", {
    ControlParameters: {
      MaximumIndividualAmount: gbp("100.00"),
      PeriodicLimits: [{ PeriodType: "Month", PeriodAlignment: "Consent", ...gbp("150.00") }],
      VRPType: ["UK.OBIE.VRPType.Sweeping"],
      PSUAuthenticationMethods: ["UK.OBIE.SCANotRequired"],
    },
    Initiation: {
      CreditorAccount: {
        SchemeName: "UK.OBIE.SortCodeAccountNumber",
        Identification: "40506087654321",
        Name: "Savings",
      },
    },
  });
  // A real app sends the customer's browser to `pending.url`.
  const pending = await client.beginAuthorization(consent);
  const redirect = await sandbox.approvals.authorize(pending.url, customer.id);
  const tokens = await client.completeAuthorization(pending, redirect);

  const sweep = () =>
    client.payments.pay(tokens, consent, { InstructedAmount: gbp("100.00") }).then(
      (payment) => payment.Status,
      (error) => error.body?.Message ?? Promise.reject(error),
    );
  console.log("First:", await sweep());
  console.log("Second:", await sweep());
  await sandbox.clock.advance("P32D");
  console.log("Next month:", await sweep());
  console.log("Balance:", (await sandbox.customers.balance(account)).balance);
} finally {
  await sandbox.stop();
}
