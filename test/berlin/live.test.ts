import { createPrivateKey, X509Certificate } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { issueClientCertificate } from "../../src/security/certificates.ts";
import { generateJwk } from "../../src/security/keys.ts";
import { subjectOf } from "../../src/security/peer.ts";
import { authority, startLiveBank } from "../support/live.ts";
import { PASSWORD } from "../support/operator.ts";
import { startReceiver } from "../support/receiver.ts";
import { payment } from "./scene.ts";

test("in live mode a code is random, reaches the customer with the amount, and fits one payment", async () => {
  const webhook = await startReceiver();
  const bank = await startLiveBank(
    { codeWebhookUrl: webhook.url },
    { PAYGLOT_CODE_WEBHOOK_SECRET: "s".repeat(40) },
  );
  onTestFinished(() => bank.stop());
  const key = createPrivateKey({ key: (await generateJwk("sig")) as never, format: "jwk" });
  const certified = await issueClientCertificate(
    authority,
    { clientId: "tpp", hosts: ["localhost"] },
    key,
  );
  const { apiKey } = await bank.addClient({
    certificateSubject: subjectOf(new X509Certificate(certified.cert)),
  });
  const iban = "DE02120300000000202051";
  const customer = await bank.addCustomer({ currency: "EUR", identifiers: { iban } });
  const order = [
    payment({ ...customer, iban }),
    { psuIpAddress: "192.0.2.1", psuId: customer.id },
  ] as const;
  const connection = { url: bank.tlsUrl, caCert: bank.caCert };
  await expect(new BerlinClient({ ...connection, apiKey }).pay(...order)).rejects.toMatchObject({
    status: 401,
  });

  const client = new BerlinClient({ ...connection, ...certified });
  const challenge = async () => {
    const step = await client.sendPassword(await client.pay(...order), PASSWORD);
    return { step, ...(await webhook.next()).body.data };
  };
  const [first, second] = [await challenge(), await challenge()];
  expect(first.details).toMatchObject({ amount: "10.00 EUR", method: { type: "sms" } });
  await expect(client.sendCode(first.step, second.code)).rejects.toMatchObject({ status: 401 });
  await client.sendCode(first.step, first.code);
  // The money is held until the rails report on it.
  expect(await bank.account(customer)).toMatchObject({ balance: "100.00", available: "90.00" });
  await bank.expectBooksToBalance();
});
