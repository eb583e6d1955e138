import { type Static, Type } from "@sinclair/typebox";
import { CLOSED, OneOf } from "../../../http/validation.ts";
import { Count, KeyValues, OptionalText, origin, Party } from "../fields.ts";
import { Kyc } from "../transactions/kyc.ts";
import { Fee } from "../transactions/schemas.ts";

const verification = {
  kycVerificationStatus: Type.Optional(OneOf(["verified", "unverified", "rejected"])),
  kycVerificationEntity: OptionalText(),
  kycLevel: Type.Optional(Count),
};

export const Identity = Type.Object(
  {
    identityKyc: Kyc,
    accountRelationship: OneOf(["accountholder"]),
    customData: Type.Optional(KeyValues),
    ...verification,
  },
  CLOSED,
);
export type IdentityBody = Static<typeof Identity>;

export const NewAccount = Type.Object(
  {
    identity: Type.Array(Identity, { minItems: 1, maxItems: 20 }),
    accountIdentifiers: Type.Optional(Party),
    accountType: OptionalText(),
    registeringEntity: OptionalText(),
    fees: Type.Optional(Type.Array(Fee, { minItems: 1, maxItems: 20 })),
    requestDate: origin.requestDate,
    customData: origin.customData,
  },
  CLOSED,
);
export type AccountBody = Static<typeof NewAccount>;

export const AccountChange = Type.Object({
  accountStatus: Type.Optional(OneOf(["available", "unavailable", "unregistered"])),
  accountSubStatus: OptionalText(),
});

export const IdentityChange = Type.Object({ identityStatus: OptionalText(), ...verification });
