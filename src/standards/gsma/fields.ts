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
export const Party = Type.Array(KeyValue, { minItems: 1, maxItems: 10 });
export type Party = Static<typeof Party>;

export const RequestingOrganisation = Type.Object(
  {
    requestingOrganisationIdentifierType: OneOf(["lei", "swiftbic", "organisationid"]),
    requestingOrganisationIdentifier: RequiredText,
  },
  CLOSED,
);

export const NoQuery = Type.Object({}, CLOSED);
