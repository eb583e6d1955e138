import { type Static, Type } from "@sinclair/typebox";
import { CLOSED, CurrencyCode, OneOf } from "../../http/validation.ts";
import type { Client } from "../../security/clients.ts";

export const STANDARD = "gsma";

export const ClientSettings = Type.Partial(
  Type.Object({
    flow: OneOf(["asynchronous", "synchronous"]),
    casing: OneOf(["specification", "openapi"]),
    parsing: OneOf(["strict", "lenient"]),
    merchants: OneOf(["any", "identified"]),
    confirmation: OneOf(["automatic", "explicit"]),
    batchApproval: OneOf(["optional", "required"]),
    accountCurrency: CurrencyCode,
    pollLimit: Type.Integer({ minimum: 1, maximum: 1_000_000 }),
  }),
  CLOSED,
);

export type Settings = Static<typeof ClientSettings>;

/** GSMA's prose writes `InsufficientFunds`; its OpenAPI file writes `insufficientFunds`. */
export type Casing = NonNullable<Settings["casing"]>;

export const DEFAULT_POLL_LIMIT = 100;

export function settingsOf(client: Client): Settings {
  return (client.settings[STANDARD] as Settings | undefined) ?? {};
}
