import type { CashAccount, CurrencyAmount } from "../fields.ts";

// The fields that Payglot acts on, in either version. The schemas have all of them.

export type Remittance = {
  readonly Reference?: string;
  readonly Unstructured?: string | readonly string[];
  readonly Structured?: readonly {
    readonly CreditorReferenceInformation?: {
      readonly Reference?: string;
      readonly Code?: string;
      readonly Issuer?: string;
    };
  }[];
};

export type Address = {
  readonly AddressLine?: readonly string[];
  readonly StreetName?: string;
  readonly BuildingNumber?: string;
  readonly PostCode?: string;
  readonly TownName?: string;
  readonly CountrySubDivision?: string;
  readonly Country?: string;
};

type UltimateParty = { readonly Name?: string; readonly PostalAddress?: Address };

export type Risk = { readonly PaymentPurposeCode?: string };

export type StandingOrderDates = {
  readonly FirstPaymentDateTime?: string;
  readonly RecurringPaymentDateTime?: string;
  readonly FinalPaymentDateTime?: string;
};

export type Frequency = {
  readonly Type: string;
  readonly CountPerPeriod?: number;
  readonly PointInTime?: string;
};

export type Initiation = StandingOrderDates & {
  readonly DebtorAccount?: CashAccount;
  readonly CreditorAccount?: CashAccount;
  readonly CreditorAgent?: { readonly Identification?: string; readonly Name?: string };
  readonly CreditorPostalAddress?: Address;
  readonly UltimateDebtor?: UltimateParty;
  readonly UltimateCreditor?: UltimateParty;
  readonly InstructionIdentification?: string;
  readonly EndToEndIdentification?: string;
  readonly RemittanceInformation?: Remittance;
  readonly LocalInstrument?: string;
  readonly InstructedAmount?: CurrencyAmount;
  readonly RequestedExecutionDateTime?: string;
  readonly Reference?: string;
  readonly Frequency?: string;
  readonly MandateRelatedInformation?: StandingOrderDates & { readonly Frequency: Frequency };
  readonly NumberOfPayments?: string;
  readonly FirstPaymentAmount?: CurrencyAmount;
  readonly RecurringPaymentAmount?: CurrencyAmount;
  readonly FinalPaymentAmount?: CurrencyAmount;
};

export type PeriodicLimit = CurrencyAmount & {
  readonly PeriodType: "Day" | "Week" | "Fortnight" | "Month" | "Half-year" | "Year";
  readonly PeriodAlignment: "Consent" | "Calendar";
};

export type ControlParameters = {
  readonly ValidFromDateTime?: string;
  readonly ValidToDateTime?: string;
  readonly MaximumIndividualAmount?: CurrencyAmount;
  readonly PeriodicLimits?: readonly PeriodicLimit[];
  readonly VRPType: readonly string[];
  readonly PSUAuthenticationMethods: readonly string[];
  readonly PSUInteractionTypes?: readonly string[];
  readonly SupplementaryData?: object;
};

export type ConsentRequest = {
  readonly Data: {
    readonly Initiation: Initiation;
    readonly ReadRefundAccount?: "Yes" | "No";
    readonly Authorisation?: {
      readonly AuthorisationType: "Any" | "Single";
      readonly CompletionDateTime?: string;
    };
    readonly ControlParameters?: ControlParameters;
  };
  readonly Risk: Risk;
};

export type OrderRequest = {
  readonly Data: {
    readonly ConsentId: string;
    readonly Initiation: Initiation;
    readonly Instruction?: Initiation & { readonly SupplementaryData?: object };
    readonly VRPType?: string;
    readonly PSUAuthenticationMethod?: string;
    readonly PSUInteractionType?: string;
  };
  readonly Risk: Risk;
};

export function referenceOf({
  Reference,
  RemittanceInformation: given,
}: Initiation): string | undefined {
  return (
    Reference ?? given?.Reference ?? given?.Structured?.[0]?.CreditorReferenceInformation?.Reference
  );
}

/** What the payment is called on a statement. */
export function descriptionOf(initiation: Initiation): string | undefined {
  return referenceOf(initiation) ?? [initiation.RemittanceInformation?.Unstructured].flat()[0];
}
