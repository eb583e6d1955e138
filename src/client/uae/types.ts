export interface UaeAmount {
  readonly Amount: string;
  readonly Currency: string;
}

export interface UaeName {
  readonly en?: string;
  readonly ar?: string;
}

export interface UaeWebhook {
  readonly Url: string;
  readonly IsActive: boolean;
}

/** A request that reached a webhook. */
export interface UaeDelivery {
  /** The webhook's address, as it was registered. */
  readonly url: string;
  readonly authorization: string | undefined;
  readonly body: string;
}

export interface UaePeriod {
  readonly PeriodType: "Day" | "Week" | "Month" | "Year";
  readonly PeriodStartDate: string;
}

export interface UaePeriodControls {
  readonly MaximumCumulativeNumberOfPaymentsPerPeriod?: number;
  readonly MaximumCumulativeValueOfPaymentsPerPeriod?: UaeAmount;
}

export interface UaeCharge {
  readonly Type: "Fees" | "VAT";
  readonly Amount: UaeAmount;
}

export type UaeConsentStatus =
  "AwaitingAuthorization" | "Authorized" | "Suspended" | "Rejected" | "Revoked" | "Expired";

export type UaePaymentStatus =
  | "Pending"
  | "AcceptedSettlementCompleted"
  | "AcceptedCreditSettlementCompleted"
  | "AcceptedWithoutPosting"
  | "Rejected";

export interface UaeConsentResource<Data> {
  readonly Data: Data;
  readonly Subscription?: { readonly Webhook: UaeWebhook };
  readonly Links: { readonly Self: string; readonly Related: readonly string[] };
  readonly Meta: {
    readonly MultipleAuthorizers?: {
      readonly TotalRequired: number;
      readonly Authorizations: readonly {
        readonly AuthorizerId: string;
        readonly AuthorizationStatus: "Pending" | "Approved" | "Rejected";
        readonly AuthorizationDate?: string;
      }[];
    };
  };
}

export interface UaeEventMeta {
  readonly EventDateTime: string;
  readonly EventResource: string;
  readonly EventType: string;
  readonly ConsentId: string;
}
