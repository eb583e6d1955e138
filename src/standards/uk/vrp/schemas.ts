import { type TObject, type TProperties, type TSchema, Type } from "@sinclair/typebox";
import { CashAccount, CurrencyAmount, DateTime, Fields, Text } from "../fields.ts";
import {
  Agent,
  Codes,
  LocalInstrument,
  newerInitiation,
  PostalAddress,
  Remittance,
  SupplementaryData,
  UltimateParty,
} from "../payments/blocks.ts";
import type { Version } from "../versions.ts";

const MAX_PERIODIC_LIMITS = 12;

const VrpType = Codes("Sweeping Other", "UK.OBIE.VRPType.");
const AuthenticationMethod = Codes("SCA SCANotRequired", "UK.OBIE.");
const InteractionType = Codes("InSession OffSession");
const PeriodicLimit = Fields({
  PeriodType: Codes("Day Week Fortnight Month Half-year Year"),
  PeriodAlignment: Codes("Consent Calendar"),
  ...CurrencyAmount.properties,
});

export function consentData(version: Version): TObject {
  const ControlParameters = fieldsIn(
    version,
    {
      VRPType: Type.Array(VrpType, { minItems: 1 }),
      PSUAuthenticationMethods: Type.Array(AuthenticationMethod, { minItems: 1 }),
    },
    {
      MaximumIndividualAmount: CurrencyAmount,
      PeriodicLimits: Type.Array(PeriodicLimit, {
        minItems: version === "v3.1" ? 0 : 1,
        maxItems: MAX_PERIODIC_LIMITS,
      }),
    },
    {
      ValidFromDateTime: DateTime,
      ValidToDateTime: DateTime,
      PSUInteractionTypes: Type.Array(InteractionType),
      SupplementaryData,
    },
  );
  return Fields(
    { ControlParameters, Initiation: initiation(version) },
    { ReadRefundAccount: Codes("No Yes") },
  );
}

export function orderData(version: Version): TObject {
  const Instruction = Fields(
    {
      InstructionIdentification: Text(35),
      EndToEndIdentification: Text(35),
      InstructedAmount: CurrencyAmount,
      CreditorAccount: namedAccount(version),
    },
    {
      ...aboutCreditor(version),
      LocalInstrument,
      SupplementaryData,
      ...(version !== "v3.1" && { UltimateCreditor: UltimateParty }),
    },
  );
  return fieldsIn(
    version,
    {
      ConsentId: Text(128),
      PSUAuthenticationMethod: AuthenticationMethod,
      Initiation: initiation(version),
      Instruction,
    },
    { VRPType: VrpType },
    { PSUInteractionType: InteractionType },
  );
}

/** v3.1 takes what v3.1.9 allows, and so does without some fields that later releases require. */
function fieldsIn(
  version: Version,
  always: TProperties,
  later: TProperties,
  optional: TProperties,
): TObject {
  return version === "v3.1"
    ? Fields(always, { ...later, ...optional })
    : Fields({ ...always, ...later }, optional);
}

function initiation(version: Version): TObject {
  const accounts = { DebtorAccount: namedAccount(version), CreditorAccount: namedAccount(version) };
  return Fields(
    {},
    { ...accounts, ...aboutCreditor(version), ...(version !== "v3.1" && newerInitiation) },
  );
}

function aboutCreditor(version: Version): TProperties {
  return {
    CreditorPostalAddress: PostalAddress[version],
    RemittanceInformation: Remittance[version],
    ...(version === "v3.1" && { CreditorAgent: Agent(version) }),
  };
}

function namedAccount(version: Version): TSchema {
  return CashAccount(version, { Name: Text(version === "v3.1" ? 350 : 70) });
}
