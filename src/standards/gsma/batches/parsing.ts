import { type Actor, mayActAlone } from "../../../engine/authority.ts";
import type { PaymentDraft } from "../../../engine/payments/payment.ts";
import { actorOn, type Call } from "../call.ts";
import { businessRule, GsmaError, notAllowed, refusalError, toGsmaError } from "../errors.ts";
import { toPaymentDraft } from "../transactions/drafts.ts";
import { toUnparsed, type Unparsed } from "./render.ts";
import type { BatchItem } from "./schemas.ts";

// Look-ups that run together share a query, but each may also be a call to the provider's core.
const ITEMS_AT_ONCE = 100;

export interface Parsed {
  readonly actor: Actor;
  readonly drafts: readonly PaymentDraft[];
  readonly unparsed: readonly Unparsed[];
  readonly debtorId?: string;
}

/** Sorts a batch into what the engine can attempt and what is rejected at once. */
export async function parseBatch(call: Call, items: readonly BatchItem[]): Promise<Parsed> {
  const found = await inGroups(items, (item) => toDraft(call, item).catch(asRejection));
  const debtorId = found.find(
    (each): each is PaymentDraft => !(each instanceof GsmaError),
  )?.debtorId;
  const actor = await actorOn(call, debtorId);
  const checked = await inGroups(found, async (each) =>
    each instanceof GsmaError ? each : ((await findFault(call, actor, each)) ?? each),
  );
  const drafts = checked.filter((each): each is PaymentDraft => !(each instanceof GsmaError));
  const unparsed = items.flatMap((item, index) => {
    const outcome = checked[index];
    return outcome instanceof GsmaError ? [toUnparsed(item, outcome)] : [];
  });
  return { actor, drafts, unparsed, debtorId };
}

async function toDraft(call: Call, item: BatchItem): Promise<PaymentDraft> {
  const isReversal =
    item.type === "reversal" || (item.type === "adjustment" && item.originalTransactionReference);
  const drafted = isReversal ? undefined : await toPaymentDraft(call, item.type, item);
  if (!drafted || drafted.basis || drafted.draft.id) {
    const description =
      "A batch takes no reversal, and nothing under a mandate, link, code or quotation";
    throw new GsmaError(businessRule("TransactionTypeError", description));
  }
  return drafted.draft;
}

/** The engine checks authority again as it pays. Checked here, a stranger leaves no trace on the account. */
async function findFault(
  { services }: Call,
  actor: Actor,
  draft: PaymentDraft,
): Promise<GsmaError | undefined> {
  if (draft.amount === 0n) return refusalError("below_minimum_amount");
  if (draft.debtorId === draft.creditorId) return refusalError("same_account");
  if (actor.trusted) return undefined;
  const debtor = await services.engine.read.find("account", draft.debtorId);
  if (debtor && mayActAlone(actor, debtor)) return undefined;
  return new GsmaError(
    notAllowed("A batch debits only accounts that the client may debit without approval"),
  );
}

/** A failure on our side says nothing about the transaction, so it fails the whole request. */
function asRejection(error: unknown): GsmaError {
  const rejection = toGsmaError(error);
  if (rejection.httpStatus >= 500) throw error;
  return rejection;
}

async function inGroups<T, U>(items: readonly T[], map: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  for (let start = 0; start < items.length; start += ITEMS_AT_ONCE) {
    results.push(...(await Promise.all(items.slice(start, start + ITEMS_AT_ONCE).map(map))));
  }
  return results;
}
