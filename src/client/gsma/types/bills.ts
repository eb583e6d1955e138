import type { AccountId } from "./fields.ts";
import type { Dates, Remarks } from "./parts.ts";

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
