import type { DeliveryMethod, Fee, KeyValue, Kyc, TransactionType } from "./fields.ts";
import type { Dates, Origin, Parties, Remarks } from "./parts.ts";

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
