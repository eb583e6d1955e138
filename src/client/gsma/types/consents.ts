import type { Party, TransactionType } from "./fields.ts";
import type { Dates, Origin } from "./parts.ts";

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
