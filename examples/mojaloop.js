// A Mojaloop PISP links an account and pays someone at another bank.
import { GenericKey, MojaloopClient } from "payglot/client";
import { startSandbox } from "payglot/testing";

const sandbox = await startSandbox();
const { url, client, mojaloop } = sandbox;
const pisp = new MojaloopClient({ ...client, url });
const receiver = await pisp.listen();
try {
  await sandbox.admin("PATCH", `/admin/clients/${client.clientId}`, {
    mojaloopCallbackUrl: receiver.url,
  });

  const { dfspId } = mojaloop;
  const account = (await pisp.accounts(dfspId, "demo-alice")).find(
    ({ currency }) => currency === "USD",
  );
  const pending = await pisp.beginLink({
    dfspId,
    userId: "demo-alice",
    addresses: [account.address],
    channel: "OTP",
  });
  const key = new GenericKey();
  const link = await pisp.completeLink(pending, "123456", key);

  const payee = await pisp.findParty("MSISDN", "+44012345679");
  const terms = await pisp.requestTransfer({
    link,
    payee,
    amount: { amount: "20", currency: "USD" },
  });
  console.log(
    `${payee.name} gets ${terms.payeeReceiveAmount.amount} USD, after ${terms.fees.amount} in fees`,
  );
  console.log((await pisp.approve(terms, key)).transactionState);
} finally {
  receiver.close();
  await sandbox.stop();
}
