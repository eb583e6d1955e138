import assert from "node:assert/strict";
import { BerlinClient, type BerlinTransfer } from "../../../client/index.ts";
import type { Fields, Stage } from "../../kit/demo.ts";

export async function play(stage: Stage): Promise<void> {
  const say = stage.narrator("Berlin Group NextGenPSD2: three ways to authorise a payment");
  const { admin, cast, inbox, strictClient } = stage;
  const bank = new BerlinClient(strictClient);
  const euroAccountOf = async (id: string): Promise<{ iban: string }> => ({
    iban: (await stage.accountOf(id, "EUR")).iban,
  });
  const creditorAccount = await euroAccountOf(cast.merchant.id);
  const transfer = (amount: string): BerlinTransfer => ({
    instructedAmount: { currency: "EUR", amount },
    creditorAccount,
    creditorName: "Corner Shop",
  });
  const psuIpAddress = "192.0.2.1";

  const redirected = await bank.pay(
    { debtorAccount: await euroAccountOf(cast.payer.id), ...transfer("25.00") },
    {
      psuIpAddress,
      redirectUri: strictClient.redirectUris[0],
      notificationUri: inbox.url,
      notifyOf: ["LAST"],
    },
  );
  say(
    "Over mutual TLS and with a signature, an initiator asks Alice's bank to pay 25.00 EUR.",
    `201 ${redirected.paymentId}: ${redirected.transactionStatus}`,
  );
  const [notification, redirect] = await Promise.all([
    inbox.receive(),
    stage.agreeAt(redirected._links.scaRedirect?.href),
  ]);
  const { transactionStatus } = JSON.parse(notification.body);
  assert.equal(transactionStatus, "ACCC");
  say(
    "Redirect: Alice agrees at her bank.",
    `She returns to ${redirect}`,
    `The bank notifies ${transactionStatus}.`,
  );

  const bulk = await bank.payBulk(
    {
      debtorAccount: await euroAccountOf("demo-bob"),
      payments: ["40.00", "250000.00", "2.50"].map(transfer),
    },
    { psuIpAddress, psuId: "demo-bob" },
  );
  const choice = await bank.sendPassword(bulk, cast.password);
  const challenge = await bank.selectMethod(choice, "photo");
  await bank.sendCode(challenge, cast.oneTimeCode);
  const partly = await bank.status(bulk);
  assert.equal(partly.transactionStatus, "PART");
  say(
    "Embedded: Bob signs a bulk of three payments, one of them more than he has.",
    `He chooses from ${choice.scaMethods?.map((method) => method.authenticationType).join(", ")}.`,
    `${challenge.challengeData?.additionalInformation}`,
    `${partly.transactionStatus}: ${partly.psuMessage}`,
  );

  const corporate = await bank.pay(
    { debtorAccount: await euroAccountOf("demo-company"), ...transfer("1200.00") },
    {
      psuIpAddress,
      corporateId: "demo-company",
      approach: "decoupled",
      product: "target-2-payments",
    },
  );
  const statuses: string[] = [];
  for (const psuId of [cast.payer.id, "demo-carol"]) {
    await bank.start(corporate, { psuId });
    const waiting = await admin<Fields[]>("GET", `/sandbox/approvals?customer=${psuId}`);
    const approval = waiting.find(({ subjectId }) => subjectId === corporate.paymentId);
    await admin("POST", `/sandbox/approvals/${approval?.id}`, { decision: "approve" });
    statuses.push((await bank.status(corporate)).transactionStatus);
  }
  assert.deepEqual(statuses, ["PATC", "ACCC"]);
  say(
    "Decoupled: two partners approve their company's TARGET2 payment on their own devices.",
    `After Alice ${statuses[0]}, and after Carol ${statuses[1]}.`,
    `With the fee, the company pays ${corporate.estimatedTotalAmount?.amount} EUR.`,
  );
}
