import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { Temporal } from "temporal-polyfill";
import {
  ApiError,
  UaeDraftClient,
  type UaeDraftPayment,
  type UaeOptions,
} from "../../../client/index.ts";
import type { Say, Stage } from "../../kit/demo.ts";

const MONTHS = 12;
const Type = "UAEOF.FixedRecurringPayment";
const Amount = { Amount: "250.00", Currency: "AED" };

export async function draftDemo(options: UaeOptions, stage: Stage, say: Say): Promise<void> {
  const { admin, cast } = stage;
  const shop = new UaeDraftClient(options);
  const start = await nowInDubai(stage);
  const ConsentId = randomUUID();

  const PeriodicSchedule = {
    PeriodType: "Month",
    PeriodStartDate: `${start.toPlainDate()}`,
    Amount,
  } as const;
  const shopAccount = (): ReturnType<Stage["accountOf"]> =>
    stage.accountOf(cast.merchant.id, Amount.Currency);
  const { iban: Identification, balance: opening } = await shopAccount();
  const pending = await shop.beginAuthorization({
    ConsentId,
    ExpirationDateTime: `${start.add({ years: 1 }).toInstant()}`,
    ControlParameters: {
      ConsentSchedule: { MultiPayment: { Type, TotalNumberOfPayments: MONTHS, PeriodicSchedule } },
    },
    Initiation: {
      CreditorAccount: {
        IdentificationType: "UAEOF.IBAN",
        Identification,
        Name: { en: "Corner Shop" },
      },
    },
    UserReference: "Monthly grocery box",
  });
  const status = async (): Promise<string> => (await shop.getConsent(ConsentId)).Data.ConsentStatus;
  say(
    `Under the draft of March 2024, the shop asks for ${Amount.Amount} AED a month, ${MONTHS} times.`,
    `${ConsentId}: ${await status()}`,
  );

  const tokens = await shop.completeAuthorization(pending, await stage.agreeAt(pending.url));
  say("Alice is redirected to her bank and agrees.", `The consent is ${await status()}.`);

  const pay = (month: number, key: string = randomUUID()): Promise<UaeDraftPayment> =>
    shop.pay(
      tokens,
      { ConsentId, Type, Instruction: { Amount, PaymentSequenceNumber: `${month}` } },
      key,
    );
  const key = randomUUID();
  const [first, again] = [await pay(1, key), await pay(1, key)];
  assert.equal(first.PaymentId, again.PaymentId);
  say(
    "The shop sends the first signed payment twice, with one idempotency key.",
    ...[first, again].map(describe),
  );

  const refusal = await pay(2).catch((error: unknown) => error);
  assert(refusal instanceof ApiError);
  say("A second payment in the same month is refused.", refusal.message);

  const rest: UaeDraftPayment[] = [];
  for (let month = 2; month <= MONTHS; month += 1) {
    const advance = `${(await nowInDubai(stage)).until(start.add({ months: month - 1 }))}`;
    await admin("POST", "/sandbox/clock", { advance });
    rest.push(await pay(month));
  }
  say("The sandbox clock moves on, a month at a time.", ...rest.map(describe));

  const { ConsentStatus, PaymentConsumption: used } = (await shop.getConsent(ConsentId)).Data;
  assert.equal(ConsentStatus, "Finished");
  say(
    `The consent is ${ConsentStatus}.`,
    `${used.CumulativeNumberOfPayments} payments, ${used.CumulativeValueOfPayments} AED in all`,
    `The shop had ${opening} AED and has ${(await shopAccount()).balance}.`,
  );
}

async function nowInDubai(stage: Stage): Promise<Temporal.ZonedDateTime> {
  return Temporal.Instant.fromEpochMilliseconds(await stage.now()).toZonedDateTimeISO("Asia/Dubai");
}

function describe({ CreationDateTime, PaymentId, PaymentStatus }: UaeDraftPayment): string {
  return `${CreationDateTime.slice(0, 10)} ${PaymentId}: ${PaymentStatus}`;
}
