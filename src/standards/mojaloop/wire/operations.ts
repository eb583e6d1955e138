import { type Static, type TSchema, Type } from "@sinclair/typebox";
import { OneOf } from "../../../http/validation.ts";
import {
  AmountType,
  AuthChannels,
  CorrelationId,
  DateTime,
  Digest,
  ErrorBody,
  ExtensionList,
  FspId,
  IlpPacket,
  Party,
  PartyIdInfo,
  RequestState,
  Scopes,
  SignedCredential,
  SignedPayload,
  Text,
  TransactionType,
  TransferState,
  WireMoney,
} from "./fields.ts";

const { Optional } = Type;
const extensionList = Optional(ExtensionList);
const ConsentStatus = OneOf(["ISSUED", "REVOKED"]);

/** Every message that can be sent or received, with the schema of its body. */
export const operations = {
  "GET /services/:id": undefined,
  "PUT /services/:id": Type.Object({ providers: Type.Array(FspId) }),
  "PUT /services/:id/error": ErrorBody,

  "POST /participants/:type/:id/:subId?": Type.Object({ fspId: FspId }),
  "DELETE /participants/:type/:id/:subId?": undefined,
  "PUT /participants/:type/:id/:subId?": Type.Object({ fspId: Optional(FspId) }),
  "PUT /participants/:type/:id/:subId?/error": ErrorBody,

  "GET /parties/:type/:id/:subId?": undefined,
  "PUT /parties/:type/:id/:subId?": Type.Object({ party: Party }),
  "PUT /parties/:type/:id/:subId?/error": ErrorBody,

  "GET /accounts/:id": undefined,
  "PUT /accounts/:id": Type.Object({
    accountList: Optional(Type.Array(Type.Unknown())),
    accounts: Optional(Type.Array(Type.Unknown())),
  }),
  "PUT /accounts/:id/error": ErrorBody,

  "POST /consentRequests": Type.Object({
    consentRequestId: CorrelationId,
    userId: Text(128),
    scopes: Scopes,
    authChannels: AuthChannels,
    callbackUri: Text(512),
  }),
  "GET /consentRequests/:id": undefined,
  "PUT /consentRequests/:id": Type.Object({
    scopes: Scopes,
    authChannels: AuthChannels,
    callbackUri: Optional(Text(512)),
    authUri: Optional(Text(512)),
  }),
  "PATCH /consentRequests/:id": Type.Object({ authToken: Text(1024) }),
  "PUT /consentRequests/:id/error": ErrorBody,

  "POST /consents": Type.Object({
    consentId: CorrelationId,
    consentRequestId: Optional(CorrelationId),
    scopes: Scopes,
    status: ConsentStatus,
    credential: Optional(SignedCredential),
  }),
  "GET /consents/:id": undefined,
  "PUT /consents/:id": Type.Object({
    scopes: Scopes,
    status: Optional(OneOf(["ISSUED"])),
    credential: SignedCredential,
  }),
  "PATCH /consents/:id": Type.Object({
    credential: Optional(Type.Object({ status: OneOf(["VERIFIED"]) })),
    status: Optional(ConsentStatus),
    revokedAt: Optional(DateTime),
  }),
  "DELETE /consents/:id": undefined,
  "PUT /consents/:id/error": ErrorBody,

  "POST /thirdpartyRequests/transactions": Type.Object({
    transactionRequestId: CorrelationId,
    payee: Party,
    payer: PartyIdInfo,
    amountType: AmountType,
    amount: WireMoney,
    transactionType: TransactionType,
    note: Optional(Text(256)),
    expiration: DateTime,
  }),
  "GET /thirdpartyRequests/transactions/:id": undefined,
  "PUT /thirdpartyRequests/transactions/:id": Type.Object({
    transactionId: Optional(CorrelationId),
    transactionRequestState: RequestState,
  }),
  "PATCH /thirdpartyRequests/transactions/:id": Type.Object({
    completedTimestamp: Optional(DateTime),
    transactionRequestState: RequestState,
    transactionState: OneOf(["RECEIVED", "PENDING", "COMPLETED", "REJECTED"]),
  }),
  "PUT /thirdpartyRequests/transactions/:id/error": ErrorBody,

  "POST /thirdpartyRequests/authorizations": Type.Object({
    authorizationRequestId: CorrelationId,
    transactionRequestId: CorrelationId,
    challenge: Text(1024),
    transferAmount: WireMoney,
    payeeReceiveAmount: WireMoney,
    fees: WireMoney,
    payer: PartyIdInfo,
    payee: Party,
    transactionType: TransactionType,
    expiration: DateTime,
  }),
  "GET /thirdpartyRequests/authorizations/:id": undefined,
  "PUT /thirdpartyRequests/authorizations/:id": Type.Object({
    responseType: OneOf(["ACCEPTED", "REJECTED"]),
    signedPayload: Optional(SignedPayload),
  }),
  "PUT /thirdpartyRequests/authorizations/:id/error": ErrorBody,

  "POST /thirdpartyRequests/verifications": Type.Object({
    verificationRequestId: CorrelationId,
    challenge: Text(1024),
    consentId: CorrelationId,
    ...SignedPayload.properties,
  }),
  "GET /thirdpartyRequests/verifications/:id": undefined,
  "PUT /thirdpartyRequests/verifications/:id": Type.Object({
    authenticationResponse: OneOf(["VERIFIED", "REJECTED"]),
  }),
  "PUT /thirdpartyRequests/verifications/:id/error": ErrorBody,

  "POST /quotes": Type.Object({
    quoteId: CorrelationId,
    transactionId: CorrelationId,
    transactionRequestId: Optional(CorrelationId),
    payee: Party,
    payer: Party,
    amountType: AmountType,
    amount: WireMoney,
    fees: Optional(WireMoney),
    transactionType: TransactionType,
    note: Optional(Text(128)),
    expiration: Optional(DateTime),
    extensionList,
  }),
  "GET /quotes/:id": undefined,
  "PUT /quotes/:id": Type.Object({
    transferAmount: WireMoney,
    payeeReceiveAmount: Optional(WireMoney),
    payeeFspFee: Optional(WireMoney),
    payeeFspCommission: Optional(WireMoney),
    expiration: DateTime,
    ilpPacket: IlpPacket,
    condition: Digest,
    extensionList,
  }),
  "PUT /quotes/:id/error": ErrorBody,

  "POST /transfers": Type.Object({
    transferId: CorrelationId,
    payerFsp: FspId,
    payeeFsp: FspId,
    amount: WireMoney,
    ilpPacket: IlpPacket,
    condition: Digest,
    expiration: DateTime,
    extensionList,
  }),
  "GET /transfers/:id": undefined,
  "PUT /transfers/:id": Type.Object({
    transferState: TransferState,
    fulfilment: Optional(Digest),
    completedTimestamp: Optional(DateTime),
    extensionList,
  }),
  "PATCH /transfers/:id": Type.Object({
    transferState: TransferState,
    completedTimestamp: DateTime,
  }),
  "PUT /transfers/:id/error": ErrorBody,
};

export type Operation = keyof typeof operations;

export type BodyOf<O extends Operation> = O extends unknown
  ? (typeof operations)[O] extends infer S extends TSchema
    ? Static<S>
    : undefined
  : never;

/** The field in which a POST names the resource that it makes. */
export const ID_FIELDS: Partial<Record<Operation, string>> = {
  "POST /consentRequests": "consentRequestId",
  "POST /consents": "consentId",
  "POST /thirdpartyRequests/transactions": "transactionRequestId",
  "POST /thirdpartyRequests/authorizations": "authorizationRequestId",
  "POST /thirdpartyRequests/verifications": "verificationRequestId",
  "POST /quotes": "quoteId",
  "POST /transfers": "transferId",
};
