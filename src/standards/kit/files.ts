import type { OrderDraft } from "../../engine/orders/placing.ts";
import type { Client } from "../../security/clients.ts";

/** What makes the engine refuse a second order from the same file, unless the client is exempt. */
export function oncePerFile(
  { settings }: Client,
  messageId: string | undefined,
): Pick<OrderDraft, "messageId"> {
  return { messageId: settings.allowDuplicateFiles ? undefined : messageId };
}
