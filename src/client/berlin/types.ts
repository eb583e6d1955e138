export type BerlinService = "payments" | "bulk-payments" | "periodic-payments";

export type BerlinProduct =
  | "sepa-credit-transfers"
  | "instant-sepa-credit-transfers"
  | "target-2-payments"
  | "cross-border-credit-transfers";

export interface BerlinAmount {
  readonly currency: string;
  readonly amount: string;
}

export interface BerlinAccount {
  readonly iban?: string;
  readonly bban?: string;
  readonly msisdn?: string;
  readonly other?: { readonly identification: string };
  readonly currency?: string;
}

export interface BerlinTransfer {
  readonly instructedAmount: BerlinAmount;
  readonly creditorAccount: BerlinAccount;
  readonly creditorName: string;
  readonly creditorAgent?: string;
  readonly endToEndIdentification?: string;
  readonly remittanceInformationUnstructured?: string;
  readonly [field: string]: unknown;
}

interface Debit {
  readonly debtorAccount: BerlinAccount;
}

export interface BerlinPayment extends BerlinTransfer, Debit {
  readonly requestedExecutionDate?: string;
}

export interface BerlinBulkPayment extends Debit {
  readonly payments: readonly BerlinTransfer[];
  readonly requestedExecutionDate?: string;
}

export interface BerlinPeriodicPayment extends BerlinTransfer, Debit {
  readonly startDate: string;
  readonly endDate?: string;
  /** Such as `Weekly` or `Monthly`. */
  readonly frequency: string;
  readonly dayOfExecution?: string;
  readonly executionRule?: "following" | "preceding";
}

/** What becomes the headers of a request. */
export interface BerlinContext {
  /** Keep it with the order, and a repeat after a crash makes no second payment. */
  readonly requestId?: string;
  readonly psuId?: string;
  readonly corporateId?: string;
  readonly psuIpAddress?: string;
  readonly approach?: "redirect" | "decoupled" | "embedded";
  readonly explicit?: boolean;
  readonly redirectUri?: string;
  readonly nokRedirectUri?: string;
  readonly notificationUri?: string;
  readonly notifyOf?: readonly ("SCA" | "PROCESS" | "LAST")[];
  readonly accessToken?: string;
}

export interface BerlinScaMethod {
  readonly authenticationType: string;
  readonly authenticationMethodId: string;
  readonly name?: string;
}

export interface BerlinMessage {
  readonly category: string;
  readonly code: string;
  readonly text?: string;
}

/** Any answer that says what may be done next. Pass it to the method for that step. */
export interface BerlinStep {
  readonly scaStatus?: string;
  readonly scaMethods?: readonly BerlinScaMethod[];
  readonly chosenScaMethod?: BerlinScaMethod;
  readonly challengeData?: {
    readonly image?: string;
    readonly data?: readonly string[];
    readonly otpMaxLength?: number;
    readonly additionalInformation?: string;
  };
  readonly psuMessage?: string;
  /** Why a payment was rejected. `finalised` says only that the customer agreed to it. */
  readonly tppMessages?: readonly BerlinMessage[];
  readonly _links: Readonly<Record<string, { readonly href: string } | undefined>>;
}

export interface BerlinStatus {
  readonly transactionStatus: string;
  readonly fundsAvailable?: boolean;
  readonly psuMessage?: string;
  readonly tppMessages?: readonly BerlinMessage[];
}

export interface BerlinInitiated extends BerlinStep, BerlinStatus {
  readonly paymentId: string;
  readonly transactionFees?: BerlinAmount;
  readonly currencyConversionFee?: BerlinAmount;
  readonly estimatedTotalAmount?: BerlinAmount;
}

export interface BerlinBasket extends BerlinStep, BerlinStatus {
  readonly basketId: string;
}
