import type { OutboundRequest } from "../../delivery/sender.ts";
import type { Notice } from "../../engine/events.ts";
import type { Vault } from "../vault.ts";

/** Stands where a notice names its standard. */
export const PING = "ciba";

/** Both are sealed, under the client's id. */
export type Ping = { readonly authReqId: string; readonly token: string };

/** CIBA, 10.2. */
export async function formatPing(
  { message, clientId }: Notice,
  vault: Vault,
): Promise<OutboundRequest> {
  const { authReqId, token } = message as Ping;
  return {
    method: "POST",
    headers: {
      authorization: `Bearer ${await vault.open(clientId, token)}`,
      "content-type": "application/json",
    },
    body: JSON.stringify({ auth_req_id: await vault.open(clientId, authReqId) }),
  };
}
