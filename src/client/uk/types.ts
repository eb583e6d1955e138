import type { OAuthOptions } from "../oauth.ts";

export interface UkOptions extends OAuthOptions {
  /** Defaults to v4.0. */
  readonly version?: "v3.1" | "v4.0";
  /** The `iss` of message signatures. Defaults to the client's id. */
  readonly signatureIssuer?: string;
  /** Their `tan`. Defaults to `openbanking.org.uk`. */
  readonly trustAnchor?: string;
  /** The scope under which events are managed. Defaults to `payments`. */
  readonly eventScope?: "payments" | "fundsconfirmations";
}

export interface UkAccount {
  readonly SchemeName: string;
  readonly Identification: string;
  readonly Name?: string;
  readonly SecondaryIdentification?: string;
}

export interface UkAmount {
  readonly Amount: string;
  readonly Currency: string;
}

export interface FundsConsentRequest {
  readonly DebtorAccount: UkAccount;
  readonly ExpirationDateTime?: string;
}

export interface FundsConsent extends FundsConsentRequest {
  readonly ConsentId: string;
  readonly Status: string;
  readonly CreationDateTime: string;
  readonly StatusUpdateDateTime: string;
}

export interface FundsRequest {
  readonly ConsentId: string;
  readonly Reference: string;
  readonly InstructedAmount: UkAmount;
}

export interface FundsConfirmation extends FundsRequest {
  readonly FundsConfirmationId: string;
  readonly CreationDateTime: string;
  readonly FundsAvailable: boolean;
}

/** The standard's other fields are passed on as they are. */
type Open = { readonly [field: string]: unknown };

export interface UkSingleInitiation extends Open {
  readonly InstructionIdentification: string;
  readonly EndToEndIdentification: string;
  readonly InstructedAmount: UkAmount;
  readonly CreditorAccount: UkAccount;
  readonly DebtorAccount?: UkAccount;
}

/** v3.1 has the frequency and dates here, and v4.0 in `MandateRelatedInformation`. */
export interface UkStandingOrderInitiation extends Open {
  readonly FirstPaymentAmount: UkAmount;
  readonly RecurringPaymentAmount?: UkAmount;
  readonly FinalPaymentAmount?: UkAmount;
  readonly NumberOfPayments?: string;
  readonly CreditorAccount: UkAccount;
  readonly DebtorAccount?: UkAccount;
}

export interface UkControlParameters extends Open {
  readonly ValidFromDateTime?: string;
  readonly ValidToDateTime?: string;
  readonly MaximumIndividualAmount: UkAmount;
  readonly PeriodicLimits: readonly (UkAmount & {
    readonly PeriodType: "Day" | "Week" | "Fortnight" | "Month" | "Half-year" | "Year";
    readonly PeriodAlignment: "Consent" | "Calendar";
  })[];
  readonly VRPType: readonly string[];
  readonly PSUAuthenticationMethods: readonly string[];
}

/** The `Data` of a request for a consent, by the name of the payment's resource. */
export interface UkConsentRequests {
  "domestic-payment": Open & { readonly Initiation: UkSingleInitiation };
  "domestic-scheduled-payment": Open & {
    readonly Permission: "Create";
    readonly Initiation: UkSingleInitiation & { readonly RequestedExecutionDateTime: string };
  };
  "domestic-standing-order": Open & {
    readonly Permission: "Create";
    readonly Initiation: UkStandingOrderInitiation;
  };
  "domestic-vrp": Open & {
    readonly ControlParameters: UkControlParameters;
    readonly Initiation: Open & {
      readonly CreditorAccount?: UkAccount;
      readonly DebtorAccount?: UkAccount;
    };
  };
}

export type UkProduct = keyof UkConsentRequests;

/** The consent's `Data`, with its `Risk` and its product. It is plain data, to be stored. */
export type UkPaymentConsent<P extends UkProduct = UkProduct> = UkConsentRequests[P] & {
  readonly product: P;
  readonly ConsentId: string;
  readonly Status: string;
  readonly Risk: object;
};

/** The order's `Data`, with its product and with its id under one name. */
export interface UkOrder extends Open {
  readonly product: UkProduct;
  readonly id: string;
  readonly ConsentId: string;
  readonly Status: string;
  readonly MultiAuthorisation?: {
    readonly Status: string;
    readonly NumberRequired?: number;
    readonly NumberReceived?: number;
  };
}

export interface UkPaymentDetail extends Open {
  readonly PaymentTransactionId: string;
  readonly Status: string;
  readonly StatusUpdateDateTime: string;
}

/** The creditor defaults to the consent's, and the two identifications to one made up. */
export type UkInstruction = Partial<UkSingleInitiation> & { readonly InstructedAmount: UkAmount };

export interface UkRepeatable {
  /** Made up when left out. Give one of your own to repeat the call safely after a crash. */
  readonly idempotencyKey?: string;
}

export interface UkSubscriptionRequest {
  /** Without it, events wait to be polled. */
  readonly CallbackUrl?: string;
  readonly EventTypes?: readonly string[];
}

export interface UkSubscription extends UkSubscriptionRequest {
  readonly EventSubscriptionId: string;
  readonly Version: string;
}

export interface UkEvent {
  /** The same when an event arrives twice. */
  readonly jti: string;
  /** The address of the resource. */
  readonly sub: string;
  readonly toe: number;
  readonly events: Readonly<Record<string, Open>>;
}
