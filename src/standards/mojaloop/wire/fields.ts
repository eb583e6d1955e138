import { type Static, type TSchema, type TString, Type } from "@sinclair/typebox";
import { formatAmount, type Money, parseAmount } from "../../../engine/money.ts";
import { CurrencyCode, OneOf } from "../../../http/validation.ts";

const { Optional } = Type;

export const Text = (maxLength: number): TString => Type.String({ minLength: 1, maxLength });

const matching = (pattern: string, description: string): TString =>
  Type.String({ pattern, description });

/** A valid value without the properties that its schema does not name, which are not passed on. */
export function knownFields<S extends TSchema>(schema: S, value: Static<S>): Static<S> {
  const { items, properties } = schema;
  if (items) return (value as unknown[]).map((item) => knownFields(items, item));
  if (!properties) return value;
  const known: Record<string, unknown> = {};
  for (const name in properties) {
    const field = (value as typeof known)[name];
    if (field !== undefined) known[name] = knownFields(properties[name], field);
  }
  return known;
}

export const CorrelationId = matching(
  "^[0-9a-f]{8}-[0-9a-f]{4}-[1-8][0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
  "a UUID in lower case",
);
export const FspId = Text(32);
export const DateTime = Type.String({ format: "date-time" });
export const IlpPacket = Text(32_768);
export const Digest = matching("^[\\w-]{43}$", "32 bytes in base64url");

export const WireMoney = Type.Object({
  currency: CurrencyCode,
  amount: matching(
    "^(0|[1-9][0-9]{0,17})([.][0-9]{0,3}[1-9])?$",
    'a decimal string without trailing zeros, such as "5.5", with at most 18 digits and 4 decimals',
  ),
});
export type WireMoney = Static<typeof WireMoney>;

export function writeMoney({ amount, currency }: Money): WireMoney {
  return { amount: formatAmount(amount, 0), currency };
}

export function amountOf(money: WireMoney | undefined): bigint {
  return money ? parseAmount(money.amount) : 0n;
}

/** Base64 in either alphabet, as the base64url that FSPIOP and WebAuthn expect. */
export function toBinaryString(text: string): string {
  return Buffer.from(text, "base64").toString("base64url");
}

export const ExtensionList = Type.Object({
  extension: Type.Array(Type.Object({ key: Text(32), value: Text(128) }), {
    minItems: 1,
    maxItems: 16,
  }),
});

export const PartyIdType = OneOf([
  "MSISDN",
  "EMAIL",
  "PERSONAL_ID",
  "BUSINESS",
  "DEVICE",
  "ACCOUNT_ID",
  "IBAN",
  "ALIAS",
  "CONSENT",
  "THIRD_PARTY_LINK",
]);

export const PartyIdInfo = Type.Object({
  partyIdType: PartyIdType,
  partyIdentifier: Text(128),
  partySubIdOrType: Optional(Text(128)),
  fspId: Optional(FspId),
  extensionList: Optional(ExtensionList),
});
export type PartyIdInfo = Static<typeof PartyIdInfo>;

const Name = Optional(Text(128));

export const Party = Type.Object({
  partyIdInfo: PartyIdInfo,
  merchantClassificationCode: Optional(matching("^\\d{1,4}$", "up to four digits")),
  name: Name,
  personalInfo: Optional(
    Type.Object({
      complexName: Optional(Type.Object({ firstName: Name, middleName: Name, lastName: Name })),
      dateOfBirth: Optional(Type.String({ format: "date" })),
    }),
  ),
});
export type Party = Static<typeof Party>;

export const AmountType = OneOf(["SEND", "RECEIVE"]);

export const TransactionType = Type.Object({
  scenario: OneOf(["DEPOSIT", "WITHDRAWAL", "TRANSFER", "PAYMENT", "REFUND"]),
  subScenario: Optional(matching("^[A-Z_]{1,32}$", "up to 32 capitals and underscores")),
  initiator: OneOf(["PAYER", "PAYEE"]),
  initiatorType: OneOf(["CONSUMER", "AGENT", "BUSINESS", "DEVICE"]),
  refundInfo: Optional(
    Type.Object({ originalTransactionId: CorrelationId, refundReason: Optional(Text(128)) }),
  ),
  balanceOfPayments: Optional(matching("^[1-9]\\d{2}$", "three digits")),
});

export const Scopes = Type.Array(
  Type.Object({
    address: Text(1023),
    actions: Type.Array(Text(64), { minItems: 1, maxItems: 32 }),
  }),
  { minItems: 1, maxItems: 32 },
);
export type Scopes = Static<typeof Scopes>;

export const AuthChannels = Type.Array(OneOf(["WEB", "OTP"]), { minItems: 1, maxItems: 256 });

// The OpenAPI files' lengths fit one authenticator's output, and would refuse many real ones.
const Binary = Text(16_384);

export const FidoAttestation = Type.Object({
  id: Binary,
  rawId: Optional(Binary),
  response: Type.Object({ clientDataJSON: Binary, attestationObject: Binary }),
  type: OneOf(["public-key"]),
});
export type FidoAttestation = Static<typeof FidoAttestation>;

export const FidoAssertion = Type.Object({
  id: Binary,
  rawId: Binary,
  response: Type.Object({
    authenticatorData: Binary,
    clientDataJSON: Binary,
    signature: Binary,
    userHandle: Optional(Type.Unsafe<string>({ type: ["string", "null"], maxLength: 88 })),
  }),
  type: OneOf(["public-key"]),
});
export type FidoAssertion = Static<typeof FidoAssertion>;

const CredentialType = OneOf(["FIDO", "GENERIC"]);

export const SignedCredential = Type.Object({
  credentialType: CredentialType,
  status: OneOf(["PENDING", "VERIFIED"]),
  genericPayload: Optional(Type.Object({ publicKey: Binary, signature: Binary })),
  fidoPayload: Optional(FidoAttestation),
  /** Where an auth service returns the attestation that it has verified. */
  payload: Optional(Type.Unknown()),
});
export type SignedCredential = Static<typeof SignedCredential>;

export const SignedPayload = Type.Object({
  signedPayloadType: CredentialType,
  fidoSignedPayload: Optional(FidoAssertion),
  genericSignedPayload: Optional(Binary),
});
export type SignedPayload = Static<typeof SignedPayload>;

export const RequestState = OneOf(["RECEIVED", "PENDING", "ACCEPTED", "REJECTED"]);
export const TransferState = OneOf(["RECEIVED", "RESERVED", "COMMITTED", "ABORTED"]);

export const ErrorBody = Type.Object({
  errorInformation: Type.Object({
    errorCode: matching("^[1-9]\\d{3}$", "four digits"),
    errorDescription: Text(128),
    extensionList: Optional(ExtensionList),
  }),
});
export type ErrorBody = Static<typeof ErrorBody>;
