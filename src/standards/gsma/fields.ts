import { type Static, type TOptional, type TString, Type } from "@sinclair/typebox";
import { CLOSED, OneOf } from "../../http/validation.ts";

/** The standard's usual text: optional, and at most 256 characters. */
export function OptionalText(maxLength = 256): TOptional<TString> {
  return Type.Optional(Type.String({ maxLength }));
}

export const RequiredText = Type.String({ minLength: 1, maxLength: 256 });
export const DateTime = Type.String({ format: "date-time" });

const KeyValue = Type.Object({ key: RequiredText, value: RequiredText }, CLOSED);

export const KeyValues = Type.Array(KeyValue, { maxItems: 20 });

/** A schema of its own, because it is one of the standard's names where other keys are the client's. */
export const PartyKey = Type.String({ minLength: 1, maxLength: 256 });
export const AccountIdentifier = Type.Object({ key: PartyKey, value: RequiredText }, CLOSED);
export const Party = Type.Array(AccountIdentifier, { minItems: 1, maxItems: 10 });
export type Party = Static<typeof Party>;

const RequestingOrganisation = Type.Object(
  {
    requestingOrganisationIdentifierType: OneOf(["lei", "swiftbic", "organisationid"]),
    requestingOrganisationIdentifier: RequiredText,
  },
  CLOSED,
);

export const NoQuery = Type.Object({}, CLOSED);

/** GSMA's SDKs, and every PATCH that follows the OpenAPI file, send numbers as text. */
export const Count = Type.Unsafe<number | string>({
  type: ["integer", "string"],
  minimum: 0,
  maximum: 999_999_999,
  pattern: "^[0-9]{1,9}$",
  description: "a whole number",
});

/** What a client may say about any request. It is returned as it came. */
export const origin = {
  requestingOrganisation: Type.Optional(RequestingOrganisation),
  requestDate: Type.Optional(DateTime),
  customData: Type.Optional(KeyValues),
};
