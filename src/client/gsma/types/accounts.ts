import type { KeyValue, Kyc, Party } from "./fields.ts";
import type { Dates, Remarks } from "./parts.ts";

export type AccountStatus = "available" | "unavailable" | "unregistered";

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
