import type { TObject, TProperties } from "@sinclair/typebox";
import { covers } from "../../../engine/accounts/account.ts";
import { dateAt, endOfDay } from "../../../engine/calendar.ts";
import { formatInstant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import { accountIdsOf } from "../../../engine/consents/consent.ts";
import { priceOf } from "../../../engine/pricing.ts";
import type { ConsentFacts } from "../../../prompts/facts.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import {
  type Base,
  ConsentParams,
  consentOfToken,
  envelope,
  PAYMENTS_SCOPE,
  TIME_ZONE,
} from "../call.ts";
import { badRequest } from "../errors.ts";
import {
  CashAccount,
  CurrencyAmount,
  DateTime,
  Fields,
  renderMoney,
  Text,
  toMoney,
} from "../fields.ts";
import { withSignatures } from "../signatures.ts";
import { STANDARD, type Version } from "../versions.ts";
import { toPayable } from "./amounts.ts";
import {
  Agent,
  LocalInstrument,
  newerInitiation,
  PostalAddress,
  Remittance,
  SupplementaryData,
} from "./blocks.ts";
import { consentsPath } from "./consents.ts";
import { instructedProduct, type Schedule } from "./instructed.ts";
import type { Initiation } from "./messages.ts";
import { detailsOf, type Mount } from "./product.ts";
import { named, PENDING, REJECTED } from "./statuses.ts";

export const domesticPayment = instructedProduct({
  name: "domestic-payment",
  idField: "DomesticPaymentId",
  isDated: false,
  initiation: (version) =>
    initiationOf(
      version,
      { EndToEndIdentification: Text(35) },
      version === "v3.1" ? {} : { CreditorAgent: Agent(version) },
    ),
  schedule,
  describe,
  statuses: {
    awaitingAuthorisers: named("Pending", "PATC"),
    notAuthorised: REJECTED,
    setUp: PENDING,
    withdrawn: REJECTED,
    paid: (payment) => payment,
  },
  moreRoutes: fundsRoute,
});

export const scheduledPayment = instructedProduct({
  name: "domestic-scheduled-payment",
  idField: "DomesticScheduledPaymentId",
  isDated: true,
  initiation: (version) =>
    initiationOf(
      version,
      { RequestedExecutionDateTime: DateTime },
      { EndToEndIdentification: Text(35) },
    ),
  schedule,
  describe,
  statuses: {
    awaitingAuthorisers: named("InitiationPending", "PATC"),
    notAuthorised: named("InitiationFailed", "RJCT"),
    setUp: named("InitiationCompleted", "ACTC"),
    withdrawn: named("Cancelled", "CANC"),
    // v3.1 reports only the setting up, and this resource of v4.0 has no ACCC.
    paid: ({ "v4.0": code }) => named("InitiationCompleted", code === "ACCC" ? "ACSC" : code),
  },
});

function initiationOf(version: Version, required: TProperties, optional: TProperties): TObject {
  return Fields(
    {
      InstructionIdentification: Text(35),
      ...required,
      InstructedAmount: CurrencyAmount,
      CreditorAccount: CashAccount(version, { Name: Text(350) }),
    },
    {
      ...optional,
      LocalInstrument,
      DebtorAccount: CashAccount(version),
      CreditorPostalAddress: PostalAddress[version],
      RemittanceInformation: Remittance[version],
      SupplementaryData,
      ...(version !== "v3.1" && newerInitiation),
    },
  );
}

function schedule({ services }: Base, initiation: Initiation): Schedule {
  const { InstructedAmount, RequestedExecutionDateTime: requested, LocalInstrument } = initiation;
  const { amount, currency } = toPayable(InstructedAmount, "Data.Initiation.InstructedAmount");
  const executeAt = requested ? Date.parse(requested) : undefined;
  if (executeAt !== undefined && executeAt <= services.engine.clock.now())
    throw badRequest(
      "Field.InvalidDate",
      "Data.Initiation.RequestedExecutionDateTime",
      "must be in the future",
    );
  // The standard has a type of charge for CHAPS and for nothing else.
  const isChaps = LocalInstrument === "UK.OBIE.CHAPS";
  const fee =
    (isChaps && priceOf(services.tariff, `${STANDARD}/chaps`, { amount, currency })?.fee) ||
    undefined;
  const Charges = fee && [
    {
      ChargeBearer: "BorneByDebtor",
      Type: "UK.OBIE.CHAPSOut",
      Amount: renderMoney({ amount: fee, currency }),
    },
  ];
  const cutOff = executeAt && endOfDay(dateAt(executeAt, TIME_ZONE), TIME_ZONE);
  return {
    currency,
    payments: [{ amount, fee, executeAt }],
    details: { cutOff, Charges: Charges || undefined },
  };
}

function describe(consent: Consent): ConsentFacts {
  const { request, Charges = [] } = detailsOf(consent);
  const requested = request.Data.Initiation.RequestedExecutionDateTime;
  const date = requested && {
    label: { en: "To be paid on", ar: "تاريخ الدفع" },
    value: { day: Date.parse(requested) },
  };
  const fees = Charges.map(({ Amount }) => ({
    label: { en: "Fee", ar: "الرسوم" },
    value: toMoney(Amount, ""),
  }));
  return { facts: [...(date ? [date] : []), ...fees] };
}

function fundsRoute(api: Operations, mount: Mount): void {
  const { engine } = mount.services;
  const signed = withSignatures(api, mount, PAYMENTS_SCOPE, "authorization code");

  signed.add(
    "GET",
    `${consentsPath(mount)}/:ConsentId/funds-confirmation`,
    { summary: "Confirm the funds for a payment", params: ConsentParams },
    async (request) => {
      const consent = consentOfToken(request, request.params.ConsentId, "ConsentId");
      const { product, version } = detailsOf(consent);
      if (product !== mount.product.name || version !== mount.version)
        throw badRequest("Resource.NotFound", "ConsentId", "matches no consent of this version");
      const [account, order, [instruction]] = await Promise.all([
        engine.read.find("account", accountIdsOf(consent)[0] ?? ""),
        engine.read.find("order", consent.id),
        engine.read.instructions(consent.id, 0, 1),
      ]);
      if (!account || !instruction || !order?.awaitsRelease)
        throw badRequest("Resource.InvalidConsentStatus", "ConsentId", "has been consumed");
      if (!(await engine.upholds(consent, account)))
        throw badRequest("Resource.InvalidConsentStatus", "ConsentId", "is not authorised");
      const FundsAvailableResult = {
        FundsAvailableDateTime: formatInstant(engine.clock.now()),
        FundsAvailable: covers(
          await engine.withBalance(account),
          instruction.amount + (instruction.fee ?? 0n),
        ),
      };
      return envelope(mount, request, { FundsAvailableResult });
    },
  );
}
