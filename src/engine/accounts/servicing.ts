import { completed, type Outcome, type RequestContext, refused, Taken } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";
import type { Account } from "./account.ts";
import { type NewCustomer, openCustomers } from "./open.ts";

/** Works out a change from the account as it stands under its lock. It may throw to make none. */
export type AccountEdit = (account: Account) => Pick<Account, "state" | "details">;

/** Only a trusted client may vouch for who a customer is. The subject is the first account. */
export function requestOpening(
  work: Workspace,
  { actor }: RequestContext,
  customer: NewCustomer,
): Outcome {
  if (!actor.trusted || work.policy.core) return refused("not_permitted");
  const opened = openCustomers(work, [customer]);
  if (!Array.isArray(opened))
    throw new Taken("identifier" in opened ? opened.identifier.type : "id");
  return { status: "completed", subjectId: opened[0]?.id };
}

export function requestEdit(
  work: Workspace,
  { actor }: RequestContext,
  id: string,
  edit: AccountEdit,
): Outcome {
  if (!actor.trusted) return refused("not_permitted");
  const before = work.get("account", id);
  if (before.state === "closed") return refused("debtor_unavailable");
  const { state, details } = edit(before);
  const isFrozenByClient = state === before.state ? before.isFrozenByClient : state === "frozen";
  work.put("account", { ...before, state, isFrozenByClient, details });
  const subject = { id, clientId: actor.clientId };
  work.emitTransition("account", subject, before.state, state, { state }, "changed");
  return completed(id);
}
