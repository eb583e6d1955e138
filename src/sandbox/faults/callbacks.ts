import { unescape as decode } from "node:querystring";
import type { Mishap } from "../../delivery/dispatcher.ts";
import type { OutboundRequest } from "../../delivery/sender.ts";
import type { Delivery } from "../../store/deliveries.ts";
import { DEFAULT_DELAY_MS, FAULT_KINDS, isFor, matchesRoute } from "./fault.ts";
import { type Lookup, mentionsAccount, wordsOf } from "./mentions.ts";
import type { FaultStore } from "./store.ts";

/** Only a first attempt is struck, so a late callback does arrive. */
export async function strikeCallback(
  lookup: Lookup,
  store: FaultStore,
  delivery: Delivery,
  { method }: OutboundRequest,
): Promise<Mishap | undefined> {
  if (store.isEmpty || delivery.attempt > 1) return undefined;
  const path = decode(new URL(delivery.address).pathname);
  const fault = await store.take(FAULT_KINDS.callback, (each) => {
    if (!isFor(each, delivery) || !matchesRoute(each.route ?? "*", method, path)) return false;
    const words = wordsOf([delivery.resourceId, delivery.message]);
    return !each.account || mentionsAccount(lookup, each, words);
  });
  if (!fault) return undefined;
  if (fault.kind === "duplicate_callback") return { isDoubled: true };
  if (fault.kind === "dropped_callback") return { status: "failed", error: "dropped by a fault" };
  const retryInMs = fault.delayMs ?? DEFAULT_DELAY_MS;
  return { status: "pending", error: "held back by a fault", retryInMs };
}
