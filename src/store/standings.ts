import type { Standing } from "../engine/standing.ts";
import { type ClientSettings, includesRole } from "./client-settings.ts";
import type { Queryable } from "./database.ts";

/** Clients that are not registered are left out. */
export async function readStandings(tx: Queryable, ids: readonly string[]): Promise<Standing[]> {
  const rows = await tx.query<{ id: string; settings: ClientSettings }>(
    "SELECT id, settings - 'jwks' - 'redirectUris' AS settings FROM clients WHERE id = ANY($1)",
    [ids],
    "load standing",
  );
  return rows.map(({ id, settings }) => ({
    clientId: id,
    isEnabled: !settings.disabled,
    hasPaymentsRole: includesRole(settings, "payments"),
    trusted: settings.trustedChannel ?? false,
    customerId: settings.customerId,
  }));
}
