import { type TObject, Type } from "@sinclair/typebox";
import { CashAccount, CurrencyAmount, DateTime, Fields, Text } from "../fields.ts";
import {
  Codes,
  IsoCode,
  newerInitiation,
  Remittance,
  SupplementaryData,
} from "../payments/blocks.ts";
import { instructedProduct } from "../payments/instructed.ts";
import { named } from "../payments/statuses.ts";
import type { Version } from "../versions.ts";
import { describeStandingOrder } from "./facts.ts";
import { scheduleOf } from "./schedule.ts";

const laterDates = { RecurringPaymentDateTime: DateTime, FinalPaymentDateTime: DateTime };

const Mandate = Fields(
  {
    Frequency: Fields({ Type: Text(35) }, { CountPerPeriod: Type.Integer(), PointInTime: Text(2) }),
  },
  {
    MandateIdentification: Text(35),
    Classification: Codes("FIXE USGB VARI"),
    CategoryPurposeCode: IsoCode,
    FirstPaymentDateTime: DateTime,
    ...laterDates,
    Reason: Text(256),
  },
);

export const standingOrder = instructedProduct({
  name: "domestic-standing-order",
  idField: "DomesticStandingOrderId",
  isDated: true,
  initiation,
  schedule: ({ services }, asked) => scheduleOf(asked, services.engine.clock.now()),
  describe: describeStandingOrder,
  statuses: {
    awaitingAuthorisers: named("InitiationPending", "PATC"),
    notAuthorised: named("InitiationFailed", "RJCT"),
    setUp: named("InitiationCompleted", "INCO"),
    withdrawn: named("Cancelled", "CANC"),
  },
});

function initiation(version: Version): TObject {
  const required = {
    FirstPaymentAmount: CurrencyAmount,
    CreditorAccount: CashAccount(version, { Name: Text(350) }),
  };
  const optional = {
    NumberOfPayments: Text(35),
    RecurringPaymentAmount: CurrencyAmount,
    FinalPaymentAmount: CurrencyAmount,
    DebtorAccount: CashAccount(version),
    SupplementaryData,
  };
  return version === "v3.1"
    ? Fields(
        { Frequency: Text(35), FirstPaymentDateTime: DateTime, ...required },
        { ...optional, ...laterDates, Reference: Text(35) },
      )
    : Fields(
        { MandateRelatedInformation: Mandate, ...required },
        { ...optional, ...newerInitiation, RemittanceInformation: Remittance[version] },
      );
}
