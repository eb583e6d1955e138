import { type Static, Type } from "@sinclair/typebox";
import { CLOSED, OneOf } from "../../http/validation.ts";
import { PAIN_002_TYPES } from "../../iso20022/pain002.ts";
import type { Client } from "../../security/clients.ts";

export const STANDARD = "berlin";

const APPROACHES = ["redirect", "oauth", "decoupled", "embedded"] as const;
export type Approach = (typeof APPROACHES)[number];

export const clientSettings = Type.Partial(
  Type.Object({
    /** The approaches that the client may use, the bank's favourite first. */
    approaches: Type.Array(OneOf(APPROACHES), { minItems: 1, uniqueItems: true }),
    /** An approval after a redirect counts only once the client has confirmed it. */
    confirmation: Type.Boolean(),
    requireEncryptedPassword: Type.Boolean(),
    cancelWithoutSca: Type.Boolean(),
    statusReport: OneOf(PAIN_002_TYPES),
    /** The IBANs whose holders have let the client confirm funds. */
    fundsAccounts: Type.Array(Type.String({ maxLength: 42 }), { maxItems: 10_000 }),
  }),
  CLOSED,
);

export function settingsOf({ settings }: Client): Static<typeof clientSettings> {
  return settings[STANDARD] ?? {};
}
