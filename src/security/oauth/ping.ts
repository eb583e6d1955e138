import type { OutboundRequest } from "../../delivery/sender.ts";
import type { Notice } from "../../engine/events.ts";

/** Stands where a notice names its standard. */
export const PING = "ciba";

export type Ping = { readonly authReqId: string; readonly token: string };

/** CIBA, 10.2. */
export function formatPing({ message }: Notice): OutboundRequest {
  const { authReqId, token } = message as Ping;
  return {
    method: "POST",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
    body: JSON.stringify({ auth_req_id: authReqId }),
  };
}
