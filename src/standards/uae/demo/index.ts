import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { ApiError, type UaeAmount, UaeClient, type UaePayment } from "../../../client/index.ts";
import type { Say, Stage } from "../../kit/demo.ts";
import { draftDemo } from "./draft.ts";

const DAY_MS = 86_400_000;
const SHOP = "Corner Shop";

const aed = (Amount: string): UaeAmount => ({ Amount, Currency: "AED" });

export async function play(stage: Stage): Promise<void> {
  const say = stage.narrator(
    "UAE Open Finance: payments on demand in v2.1, and monthly in the draft",
  );
  const { issuers, strictClient } = stage;
  const options = { ...strictClient, issuer: `${issuers.uae}` };
  await payOnDemand(new UaeClient(options), stage, say);
  await draftDemo(options, stage, say);
}

async function payOnDemand(shop: UaeClient, stage: Stage, say: Say): Promise<void> {
  const { cast, inbox } = stage;
  const { iban } = await stage.accountOf(cast.merchant.id, "AED");
  const payee = await shop.confirmPayee(iban, { BusinessName: SHOP });
  assert(payee);
  say(
    `Over mutual TLS, the shop asks whether its IBAN is that of "${SHOP}".`,
    `${payee.NameMatchIndicator}: ${payee.MaskedName}`,
  );

  const now = await stage.now();
  const ids = { ConsentId: randomUUID(), PaymentPurposeCode: "GDS" };
  const PeriodicSchedule = {
    Type: "VariableOnDemand",
    PeriodType: "Month",
    PeriodStartDate: new Date(now).toISOString().slice(0, 10),
    Controls: { MaximumIndividualAmount: aed("100.00") },
  } as const;
  const CreditorAccount = { SchemeName: "IBAN", Identification: iban, Name: { en: SHOP } } as const;
  const pending = await shop.beginAuthorization({
    ...ids,
    ExpirationDateTime: new Date(now + DAY_MS).toISOString(),
    ControlParameters: { ConsentSchedule: { MultiPayment: { PeriodicSchedule } } },
    PersonalIdentifiableInformation: { Initiation: { Creditor: [{ CreditorAccount }] } },
  });
  const tokens = await shop.completeAuthorization(pending, await stage.agreeAt(pending.url));
  const status = async (): Promise<string> => (await shop.getConsent(ids.ConsentId)).Data.Status;
  say(
    "Alice agrees to payments of up to 100.00 AED. The request names the payee only in encrypted form.",
    `${ids.ConsentId}: ${await status()}`,
  );

  const pay = (amount: string): Promise<UaePayment> =>
    shop.pay(tokens, {
      ...ids,
      Instruction: { Amount: aed(amount) },
      OpenFinanceBilling: { Type: "Collection" },
    });
  await shop.setWebhook(ids.ConsentId, { Url: inbox.url });
  const [{ headers, body }, paid] = await Promise.all([inbox.receive(), pay("40.00")]);
  const event = await shop.openEvent({ ...inbox, authorization: headers.authorization, body });
  assert.deepEqual(event.Data, paid);
  say(
    "The shop collects 40.00 AED, and decrypts the event that its webhook gets.",
    `${event.Meta.EventType} ${paid.PaymentId}: ${paid.Status}`,
  );

  const refusal = await pay("140.00").catch((error: unknown) => error);
  assert(refusal instanceof ApiError);
  say("A payment of 140.00 AED is refused.", refusal.message);

  await shop.setWebhook(ids.ConsentId, { IsActive: false });
  await shop.revokeConsent(ids.ConsentId);
  say("The shop revokes the consent.", `The consent is ${await status()}.`);
}
