// A payment initiator pays 25 euros over Berlin Group NextGenPSD2, with embedded SCA.
import { BerlinClient } from "payglot/client";
import { startSandbox } from "payglot/testing";

const sandbox = await startSandbox({ demo: false });
try {
  const debtorAccount = { iban: "DE02120300000000202051" };
  const password = "example-password";
  const customer = await sandbox.customers.create({
    password,
    accounts: [{ currency: "EUR", balance: "100", identifiers: debtorAccount }],
  });

  // The strict client connects with its certificate and signs every request.
  const { strictClient, tlsUrl: url, caCert } = sandbox;
  const bank = new BerlinClient({ ...strictClient, url, caCert });
  const payment = await bank.pay(
    {
      debtorAccount,
      instructedAmount: { currency: "EUR", amount: "25.00" },
      creditorAccount: { iban: "DE89370400440532013000" },
      creditorName: "Example Shop",
    },
    { psuId: customer.id, psuIpAddress: "192.0.2.1" },
  );

  const challenge = await bank.sendPassword(payment, password);
  console.log(challenge.challengeData.additionalInformation);
  await bank.sendCode(challenge, "123456");

  const { transactionStatus } = await bank.status(payment);
  const { balance } = await sandbox.customers.balance(debtorAccount);
  console.log(`The payment is ${transactionStatus}, and the account holds ${balance} EUR.`);
} finally {
  await sandbox.stop();
}
