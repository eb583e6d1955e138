/** Amounts are decimal strings, and dates RFC 3339. Names are those of the Mobile Money API 1.2. */
export interface KeyValue {
  readonly key: string;
  readonly value: string;
}

export type Party = readonly KeyValue[];

/** One to three identifiers of an account, such as `{ msisdn: "+44012345678" }`. */
export type AccountId = Readonly<Record<string, string>>;

export type TransactionType =
  | "adjustment"
  | "billpay"
  | "deposit"
  | "disbursement"
  | "inttransfer"
  | "merchantpay"
  | "reversal"
  | "transfer"
  | "withdrawal";

export type DeliveryMethod = "directtoaccount" | "agent" | "personaldelivery";
export type AccountStatus = "available" | "unavailable" | "unregistered";

interface Remarks {
  readonly requestDate?: string;
  readonly customData?: readonly KeyValue[];
}

interface Origin extends Remarks {
  readonly requestingOrganisation?: {
    readonly requestingOrganisationIdentifierType: "lei" | "swiftbic" | "organisationid";
    readonly requestingOrganisationIdentifier: string;
  };
}

interface Dates {
  readonly creationDate?: string;
  readonly modificationDate?: string;
}

interface Parties {
  readonly debitParty: Party;
  readonly creditParty: Party;
}

export interface Fee {
  readonly feeType: string;
  readonly feeAmount: string;
  readonly feeCurrency: string;
}

export type Name = Partial<
  Record<"title" | "firstName" | "middleName" | "lastName" | "fullName" | "nativeName", string>
>;

export interface Kyc {
  readonly subjectName?: Name;
  readonly gender?: "m" | "f" | "u";
  readonly dateOfBirth?: string;
  readonly birthCountry?: string;
  readonly nationality?: string;
  readonly idDocument?: readonly ({ readonly idType: string } & Record<string, string>)[];
  readonly postalAddress?: { readonly country: string } & Record<string, string>;
  readonly contactPhone?: string;
  readonly emailAddress?: string;
  readonly occupation?: string;
  readonly employerName?: string;
}

export interface TransactionRequest extends Partial<Parties>, Origin {
  readonly type: TransactionType;
  readonly amount: string;
  readonly currency: string;
  readonly subType?: string;
  readonly descriptionText?: string;
  readonly oneTimeCode?: string;
  readonly originalTransactionReference?: string;
  readonly requestingOrganisationTransactionReference?: string;
  readonly servicingIdentity?: string;
  readonly geoCode?: string;
  readonly fees?: readonly Fee[];
  readonly senderKyc?: Kyc;
  readonly recipientKyc?: Kyc;
  readonly metadata?: readonly KeyValue[];
  readonly internationalTransferInformation?: {
    readonly originCountry: string;
    readonly quotationReference?: string;
    readonly quoteId?: string;
    readonly receivingCountry?: string;
    readonly sendingServiceProviderCountry?: string;
    readonly deliveryMethod?: DeliveryMethod;
    readonly relationshipSender?: string;
    readonly remittancePurpose?: string;
  };
}

export interface Transaction extends Omit<TransactionRequest, keyof Parties>, Parties, Dates {
  readonly transactionReference: string;
  readonly transactionStatus: string;
}

export interface ReversalRequest extends Origin {
  readonly type?: "reversal" | "adjustment";
  /** Defaults to all that is left to reverse. */
  readonly amount?: string;
  readonly currency?: string;
  readonly descriptionText?: string;
}

export interface StatementEntry extends Parties, Remarks, Dates {
  readonly transactionReference: string;
  readonly transactionStatus: string;
  readonly amount: string;
  readonly currency: string;
  readonly displayType?: string;
  readonly descriptionText?: string;
}

export interface BatchRequest extends Origin {
  readonly transactions: readonly (TransactionRequest & Parties)[];
  /** `created` makes the batch wait for approval. */
  readonly batchStatus?: "created" | "approved";
  readonly batchTitle?: string;
  readonly batchDescription?: string;
  readonly scheduledStartDate?: string;
}

export interface Batch extends Omit<BatchRequest, "transactions" | "batchStatus">, Dates {
  readonly batchId: string;
  readonly batchStatus: "created" | "approved" | "completed";
  readonly processingFlag?: boolean;
  readonly parsingSuccessCount?: number;
  readonly completedCount?: number;
  readonly rejectionCount?: number;
  readonly approvalDate?: string;
  readonly completionDate?: string;
}

export interface BatchCompletion extends Parties {
  readonly transactionReference: string;
  readonly requestingOrganisationTransactionReference?: string;
  readonly completionDate: string;
  readonly link: string;
}

export interface BatchRejection extends Parties {
  readonly transactionReference?: string;
  readonly requestingOrganisationTransactionReference?: string;
  readonly rejectionDate: string;
  readonly rejectionReason: string;
}

export interface IdentityChange {
  readonly identityStatus?: string;
  readonly kycVerificationStatus?: "verified" | "unverified" | "rejected";
  readonly kycVerificationEntity?: string;
  readonly kycLevel?: number;
}

export interface IdentityRequest extends Omit<IdentityChange, "identityStatus"> {
  readonly identityKyc: Kyc;
  readonly accountRelationship: "accountholder";
  readonly customData?: readonly KeyValue[];
}

export interface AccountRequest extends Remarks {
  readonly identity: readonly IdentityRequest[];
  readonly accountIdentifiers?: Party;
  readonly accountType?: string;
  readonly registeringEntity?: string;
}

export interface Balance {
  readonly accountStatus?: AccountStatus;
  readonly currency?: string;
  readonly currentBalance?: string;
  readonly availableBalance?: string;
  readonly reservedBalance?: string;
  readonly unclearedBalance?: string;
}

export interface Account extends AccountRequest, Balance, Dates {
  readonly accountIdentifiers: Party;
  readonly accountSubStatus?: string;
  readonly identity: readonly (IdentityRequest &
    IdentityChange & { readonly identityId: string })[];
}

export interface Bill extends Dates {
  readonly billReference?: string;
  readonly billStatus?: "unpaid" | "partialpaid" | "paid";
  readonly billDescription?: string;
  readonly currency?: string;
  readonly amountDue?: string;
  readonly minimumAmountDue?: string;
  readonly dueDate?: string;
}

export interface BillCompany {
  readonly serviceProvider: string;
  readonly companyName: string;
}

/** Names a bill by its account, its reference or both. */
export type BillId =
  | { readonly account: AccountId; readonly reference?: string }
  | { readonly account?: AccountId; readonly reference: string };

export interface BillPaymentRequest extends Remarks {
  readonly amountPaid: string;
  readonly currency: string;
  readonly paymentType?: "fullpayment" | "partialpayment";
  readonly customerReference?: string;
  readonly requestingOrganisationTransactionReference?: string;
}

export interface BillPayment extends BillPaymentRequest, Dates {
  readonly billPaymentStatus: string;
}

export interface MandateChange {
  readonly mandateStatus?: "active" | "inactive";
  readonly startDate?: string;
  readonly endDate?: string;
  readonly frequencyType?: string;
  readonly numberOfPayments?: number;
}

export interface MandateRequest extends MandateChange, Origin {
  readonly startDate: string;
  readonly payee?: Party;
  readonly amountLimit?: string;
  readonly currency?: string;
}

export interface Mandate extends MandateRequest, Dates {
  readonly mandateReference: string;
}

export interface LinkRequest extends Origin {
  readonly sourceAccountIdentifiers: Party;
  readonly mode: "push" | "pull" | "both";
  readonly status: "active" | "inactive";
}

export interface Link extends LinkRequest, Dates {
  readonly linkReference: string;
}

export interface CodeRequest extends Origin {
  readonly amount?: string;
  readonly currency?: string;
  readonly amountType?: "exact" | "maximum";
  /** In seconds. */
  readonly codeLifetime?: number;
  readonly holdFundsIndicator?: boolean;
  readonly redemptionAccountIdentifiers?: Party;
  readonly redemptionChannels?: readonly { readonly channelType: string }[];
  readonly redemptionTransactionTypes?: readonly {
    readonly transactionType: TransactionType;
    readonly transactionSubtype?: string;
  }[];
}

export interface AuthorisationCode extends CodeRequest, Dates {
  readonly authorisationCode: string;
  readonly codeState: "active" | "expired" | "cancelled";
}

export interface QuotationRequest extends Parties, Origin {
  readonly requestAmount: string;
  readonly requestCurrency: string;
  readonly type?: TransactionType;
  readonly subType?: string;
  readonly chosenDeliveryMethod?: DeliveryMethod;
  readonly originCountry?: string;
  readonly receivingCountry?: string;
  readonly senderKyc?: Kyc;
  readonly recipientKyc?: Kyc;
}

export interface Quote {
  readonly quoteId: string;
  readonly sendingAmount: string;
  readonly sendingCurrency: string;
  readonly receivingAmount: string;
  readonly receivingCurrency: string;
  readonly fxRate?: string;
  readonly fees?: readonly Fee[];
  readonly quoteExpiryTime?: string;
}

export interface Quotation extends QuotationRequest, Dates {
  readonly quotationReference: string;
  readonly quotationStatus?: "pending" | "rejected" | "completed";
  readonly quotes?: readonly Quote[];
}

export interface RequestState {
  readonly serverCorrelationId: string;
  readonly status: "pending" | "completed" | "failed";
  readonly notificationMethod: "callback" | "polling";
  readonly objectReference?: string;
  readonly pendingReason?: string;
  readonly expiryTime?: string;
  readonly pollLimit?: number;
  /** The prose's name, and the OpenAPI file's. */
  readonly errorReference?: object;
  readonly error?: object;
}

export interface Heartbeat {
  readonly serviceStatus: "available" | "degraded" | "unavailable";
  readonly delay?: number;
}

export interface Paging {
  readonly limit?: number;
  readonly offset?: number;
}

export interface Period extends Paging {
  readonly fromDateTime?: string;
  readonly toDateTime?: string;
}

/** Chooses among the accounts of one identifier. Only Payglot knows this parameter. */
export interface InCurrency {
  readonly currency?: string;
}

export interface Page<T> {
  readonly items: readonly T[];
  readonly total: number;
}
