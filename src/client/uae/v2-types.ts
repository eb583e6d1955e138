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

export interface UaeAccount {
  readonly SchemeName: "IBAN";
  readonly Identification: string;
  readonly Name: UaeName;
}

export interface UaeCreditor {
  readonly CreditorAccount: UaeAccount & { readonly TradingName?: UaeName; readonly Type?: string };
  readonly CreditorAgent?: object;
  readonly Creditor?: object;
  readonly ConfirmationOfPayeeResponse?: string;
}

type Fixed = { readonly Amount: UaeAmount };
type Variable = { readonly MaximumIndividualAmount: UaeAmount };
type Dated<T> = { readonly Schedule: readonly (T & { readonly PaymentExecutionDate: string })[] };

export type UaePeriodicSchedule =
  | ({ readonly Type: "FixedOnDemand"; readonly Controls: UaePeriodControls } & UaePeriod & Fixed)
  | ({
      readonly Type: "VariableOnDemand";
      readonly Controls: UaePeriodControls & Partial<Variable>;
    } & UaePeriod)
  | ({ readonly Type: "FixedPeriodicSchedule" } & UaePeriod & Fixed)
  | ({ readonly Type: "VariablePeriodicSchedule" } & UaePeriod & Variable)
  | ({ readonly Type: "FixedDefinedSchedule" } & Dated<Fixed>)
  | ({ readonly Type: "VariableDefinedSchedule" } & Dated<Variable>);

export interface UaeFileTerms {
  readonly FileType: string;
  /** The file's SHA-256 hash in base64. */
  readonly FileHash: string;
  readonly FileReference?: string;
  readonly NumberOfTransactions: number;
  readonly ControlSum: string;
  readonly RequestedExecutionDate?: string;
}

interface References {
  readonly ConsentId: string;
  readonly PaymentPurposeCode: string;
  readonly DebtorReference?: string;
}

interface ConsentTerms extends References {
  readonly BaseConsentId?: string;
  readonly IsSingleAuthorization?: boolean;
  readonly AuthorizationExpirationDateTime?: string;
  readonly ExpirationDateTime: string;
  readonly Permissions?: readonly `Read${"AccountsBasic" | "AccountsDetail" | "Balances" | "RefundAccount"}`[];
  readonly ControlParameters: {
    readonly IsDelegatedAuthentication?: boolean;
    readonly ConsentSchedule?: {
      readonly SinglePayment?: { readonly Type: "SingleInstantPayment" } & Fixed;
      readonly MultiPayment?: {
        readonly MaximumCumulativeValueOfPayments?: UaeAmount;
        readonly MaximumCumulativeNumberOfPayments?: number;
        readonly PeriodicSchedule: UaePeriodicSchedule;
      };
      readonly FilePayment?: UaeFileTerms;
    };
  };
  readonly CreditorReference?: string;
  readonly SponsoredTPPInformation?: { readonly Name: string; readonly Identification: string };
}

export interface UaeConsentRequest extends ConsentTerms {
  /** In the clear: the client signs and encrypts it. */
  readonly PersonalIdentifiableInformation: {
    readonly Initiation?: {
      readonly DebtorAccount?: Omit<UaeAccount, "Name"> & { readonly Name?: UaeName };
      readonly Creditor?: readonly UaeCreditor[];
    };
    readonly Risk?: object;
  };
}

interface Standing<Status> {
  readonly Status: Status;
  readonly StatusUpdateDateTime: string;
  readonly CreationDateTime: string;
  readonly Charges?: readonly (UaeCharge & { readonly ChargeBearer: string })[];
}

interface PaymentStanding<Status> extends Standing<Status>, References {
  readonly PaymentId: string;
  readonly RejectReasonCode?: readonly { readonly Code: string; readonly Message: string }[];
}

export interface UaeConsent extends ConsentTerms, Standing<UaeConsentStatus | "Consumed"> {
  readonly RevokedBy?: string;
  readonly PaymentConsumption: {
    readonly CumulativeNumberOfPayments: number;
    readonly CumulativeValueOfPayments: UaeAmount;
    readonly CumulativeNumberOfPaymentsInCurrentPeriod?: number;
    readonly CumulativeValueOfPaymentsInCurrentPeriod?: UaeAmount;
  };
}

interface PaymentTerms extends References {
  readonly Instruction: Fixed;
  readonly OpenFinanceBilling: {
    readonly Type: "Collection" | "LargeValueCollection" | "PushP2P" | "PullP2P" | "Me2Me";
    readonly MerchantId?: string;
  };
}

export interface UaePaymentRequest extends PaymentTerms {
  readonly CreditorReference?: string;
  /** In the clear: the client signs and encrypts it. */
  readonly PersonalIdentifiableInformation?: {
    readonly Initiation?: UaeCreditor;
    readonly Risk?: object;
  };
}

export interface UaePayment extends PaymentTerms, PaymentStanding<UaePaymentStatus> {
  readonly PaymentTransactionId?: string;
}

export interface UaeFilePaymentRequest extends References {
  readonly Instruction?: UaeFileTerms;
}

export interface UaeFilePayment extends PaymentStanding<"Received" | "Rejected"> {
  readonly Instruction: UaeFileTerms;
  readonly OpenFinanceBilling?: { readonly NumberOfSuccessfulTransactions: number };
}

export type UaePayeeName =
  | { readonly FullName: string; readonly GivenName?: string; readonly LastName?: string }
  | { readonly BusinessName: string };

export interface UaePayeeConfirmation {
  readonly NameMatchIndicator: `ConfirmationOfPayee.${"Yes" | "Partial" | "No"}`;
  readonly MaskedName?: string;
  /** The bank's signed answer, for a creditor's `ConfirmationOfPayeeResponse`. */
  readonly jws: string;
}

export interface UaeEvent {
  readonly Data: UaeConsent | UaePayment;
  readonly Meta: UaeEventMeta;
}
