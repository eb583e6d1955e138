import { type Static, Type } from "@sinclair/typebox";
import { CLOSED } from "../../http/validation.ts";
import type { Client } from "../../security/clients.ts";
import { Text } from "./fields.ts";
import { STANDARD } from "./versions.ts";

export const ClientSettings = Type.Object(
  {
    /** The `iss` and `tan` of the client's message signatures. */
    signatureIssuer: Type.Optional(Text(500)),
    trustAnchor: Type.Optional(Text(253)),
    /** The client has the contract that a recurring consent without a creditor needs. */
    anyCreditor: Type.Optional(Type.Boolean()),
  },
  CLOSED,
);

export function settingsOf({ settings }: Client): Static<typeof ClientSettings> {
  return settings[STANDARD] ?? {};
}
