import { type Static, Type } from "@sinclair/typebox";
import { CLOSED, OneOf } from "../../../http/validation.ts";
import { origin, Party } from "../fields.ts";

export const Link = Type.Object(
  {
    sourceAccountIdentifiers: Party,
    mode: OneOf(["push", "pull", "both"]),
    status: OneOf(["active", "inactive"]),
    ...origin,
  },
  CLOSED,
);
export type LinkBody = Static<typeof Link>;
