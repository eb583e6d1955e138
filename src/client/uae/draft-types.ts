import type {
  UaeAmount,
  UaeCharge,
  UaeConsentStatus,
  UaeEventMeta,
  UaeName,
  UaePaymentStatus,
  UaePeriod,
  UaePeriodControls,
} from "./types.ts";

type SingleType = `UAEOF.Single${"Instant" | "FutureDated"}Payment`;
type MultiType =
  `UAEOF.${`${"Fixed" | "Variable"}${"Recurring" | "OnDemand"}` | "VariableDefined"}Payment`;

export interface UaeDraftAccount {
  readonly IdentificationType: "UAEOF.IBAN";
  readonly Identification: string;
  readonly Name?: UaeName;
}

export interface UaeDraftSchedule {
  readonly SinglePayment?: {
    readonly Type: SingleType;
    readonly Amount: UaeAmount;
    readonly RequestedExecutionDateTime?: string;
  };
  readonly MultiPayment?: {
    readonly Type: MultiType;
    readonly Amount?: UaeAmount;
    readonly MaximumIndividualPaymentAmount?: UaeAmount;
    readonly TotalNumberOfPayments?: number;
    readonly MaximumCumulativeNumberOfPayments?: number;
    readonly MaximumCumulativeValueOfPayments?: UaeAmount;
    readonly PeriodicSchedule?: UaePeriod & UaePeriodControls & { readonly Amount?: UaeAmount };
    readonly PaymentSchedule?: readonly {
      readonly PaymentExecutionDate: string;
      readonly Amount: UaeAmount;
    }[];
  };
}

export interface UaeDraftConsentRequest {
  readonly ConsentId: string;
  readonly BaseConsentId?: string;
  readonly AcceptedAuthorizationType?: "UAEOF.Single" | "UAEOF.Multi";
  readonly AuthorizationExpirationTimeWindow?: string;
  readonly ExpirationDateTime: string;
  readonly ControlParameters: {
    readonly IsPayByAccount?: boolean;
    readonly ConsentSchedule: UaeDraftSchedule;
  };
  readonly Initiation: {
    readonly DebtorAccount?: UaeDraftAccount;
    readonly CreditorAccount: UaeDraftAccount & { readonly TradingName?: UaeName };
  };
  readonly UserReference?: string;
  readonly PayerReference?: string;
  readonly BeneficiaryReference?: string;
  readonly PaymentPurposeCode?: string;
  readonly SponsoredTPPInformation?: { readonly Name: string; readonly Identification: string };
}

export interface UaeDraftConsent extends UaeDraftConsentRequest {
  readonly ConsentStatus: UaeConsentStatus | "Finished";
  readonly ConsentStatusUpdateDateTime: string;
  readonly CreationDateTime: string;
  readonly PaymentConsumption: {
    readonly MaximumCumulativeNumberOfPayments: number;
    readonly MaximumCumulativeValueOfPayments: string;
    readonly CumulativeNumberOfPayments: number;
    readonly CumulativeValueOfPayments: string;
    readonly CumulativeNumberOfPaymentsPerPeriod?: number;
    readonly CumulativeValueOfPaymentsPerPeriod?: string;
  };
}

export interface UaeDraftPaymentRequest {
  readonly ConsentId: string;
  readonly Type: SingleType | MultiType;
  readonly Instruction: {
    readonly Amount: UaeAmount;
    readonly BeneficiaryReference?: string;
    readonly PaymentSequenceNumber?: string;
  };
  readonly PaymentPurposeCode?: string;
  readonly PayerReference?: string;
}

export interface UaeDraftPayment extends UaeDraftPaymentRequest {
  readonly PaymentId: string;
  readonly PaymentTransactionId: string;
  readonly PaymentStatus: UaePaymentStatus;
  readonly PaymentStatusUpdateDateTime: string;
  readonly PaymentStatusDetail?: {
    readonly Reason: { readonly Code: string; readonly Detail: string };
    readonly Message: string;
  };
  readonly CreationDateTime: string;
  readonly DebtorCharges: readonly UaeCharge[];
}

export interface UaeDraftEvent {
  readonly Data: UaeDraftConsent | UaeDraftPayment;
  readonly EventMeta: UaeEventMeta;
}
