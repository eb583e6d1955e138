/** Amounts are decimal strings. The client removes trailing zeros, which the standard forbids. */
export interface MojaloopMoney {
  readonly amount: string;
  readonly currency: string;
}

export interface PartyIdInfo {
  readonly partyIdType: string;
  readonly partyIdentifier: string;
  readonly partySubIdOrType?: string;
  readonly fspId?: string;
}

export interface MojaloopParty {
  readonly partyIdInfo: PartyIdInfo;
  readonly name?: string;
}

export interface LinkableAccount {
  readonly accountNickname: string;
  readonly address: string;
  readonly currency: string;
}

export interface Scope {
  readonly address: string;
  readonly actions: readonly string[];
}

export interface LinkRequest {
  readonly dfspId: string;
  readonly userId: string;
  /** The addresses of the accounts to pay from. */
  readonly addresses: readonly string[];
  readonly channel: "OTP" | "WEB";
  /** Defaults to the first of the client's `redirectUris`. */
  readonly callbackUri?: string;
}

/** A consent request that waits for the customer. */
export interface PendingLink {
  readonly dfspId: string;
  readonly consentRequestId: string;
  /** Where to send the customer's browser, on the web channel. */
  readonly authUri?: string;
}

export interface MojaloopLink {
  readonly dfspId: string;
  readonly consentId: string;
  readonly scopes: readonly Scope[];
}

/** Whatever holds the customer's key: `GenericKey`, or your own bridge to WebAuthn. */
export interface Authenticator {
  /** The `credential` of `PUT /consents`, without its status. */
  register(challenge: string): object | Promise<object>;
  /** The `signedPayload` of an accepted authorization. */
  sign(challenge: string): object | Promise<object>;
}

export interface TransferRequest {
  readonly link: MojaloopLink;
  /** Defaults to the link's first account. */
  readonly address?: string;
  readonly payee: MojaloopParty;
  readonly amount: MojaloopMoney;
  /** Whether the amount is what leaves the payer, which is the default, or what reaches the payee. */
  readonly amountType?: "SEND" | "RECEIVE";
  readonly note?: string;
  /** Defaults to five minutes from now. */
  readonly expiration?: Date;
  readonly transactionRequestId?: string;
}

/** The terms to show to the customer. */
export interface AuthorizationRequest {
  readonly authorizationRequestId: string;
  readonly transactionRequestId: string;
  readonly challenge: string;
  readonly transferAmount: MojaloopMoney;
  readonly payeeReceiveAmount: MojaloopMoney;
  readonly fees: MojaloopMoney;
  readonly payer: PartyIdInfo;
  readonly payee: MojaloopParty;
  readonly expiration: string;
}

export type TransactionRequestState = "RECEIVED" | "PENDING" | "ACCEPTED" | "REJECTED";

export interface TransactionStatus {
  readonly transactionId?: string;
  readonly transactionRequestState: TransactionRequestState;
}

export interface TransactionOutcome {
  readonly transactionRequestState: TransactionRequestState;
  readonly transactionState: "RECEIVED" | "PENDING" | "COMPLETED" | "REJECTED";
  readonly completedTimestamp?: string;
}
