// Authority is checked when money moves. A client can lose its standing, and customers can lose
// control of an account, between the day on which a payment is agreed and the day on which it is made.
import type { Account } from "./accounts/account.ts";
import type { Actor } from "./authority.ts";
import { accountIdsOf, type Consent } from "./consents/consent.ts";
import type { RecordView, Workspace } from "./write/workspace.ts";

/** What the operator allows a registered client now. */
export interface Standing extends Pick<Actor, "clientId" | "trusted" | "customerId"> {
  readonly isEnabled: boolean;
  readonly hasPaymentsRole: boolean;
}

/** The lock set must name the client under `standing`. One that only a switch knows has none to lose. */
export function hasLostStanding(
  work: Workspace,
  clientId: string,
  purpose: Consent["purpose"] = "payments",
): boolean {
  const standing = work.standingOf(clientId);
  if (!standing) return false;
  return !standing.isEnabled || (purpose === "payments" && !standing.hasPaymentsRole);
}

/** Whether the operator no longer registers the client as that customer. */
export function hasLostCustomer(work: Workspace, clientId: string, customerId?: string): boolean {
  const standing = work.standingOf(clientId);
  return standing !== undefined && standing.customerId !== customerId;
}

/** What is left today of an actor's powers, or undefined when its client may no longer pay at all. */
export function currentActor(work: Workspace, actor: Actor): Actor | undefined {
  const { clientId, trusted, customerId, isRegisteredAsCustomer } = actor;
  if (hasLostStanding(work, clientId)) return undefined;
  const isNobody = isRegisteredAsCustomer && hasLostCustomer(work, clientId, customerId);
  return {
    clientId,
    trusted: trusted && (work.standingOf(clientId)?.trusted ?? true),
    customerId: isNobody ? undefined : customerId,
  };
}

export type Control = Pick<Account, "customerId" | "signatories" | "approvalsRequired">;

/** Who can agree for the account: its signatories, or its holder where it has none. */
export function controllersOf({ signatories, customerId }: Control): readonly string[] {
  return signatories.length > 0 || customerId === undefined ? signatories : [customerId];
}

/** Who agrees when the actor needs no approval. A trusted client vouches for all who can. */
export function grantorsFor(actor: Actor, account: Account): readonly string[] {
  return actor.trusted || actor.customerId === undefined
    ? controllersOf(account)
    : [actor.customerId];
}

/** Whether these customers could agree to the same thing today. Any one may let a client see an account. */
export function haveControl(
  customers: readonly string[],
  account: Control,
  purpose: Consent["purpose"] = "payments",
): boolean {
  const controllers = controllersOf(account);
  const required =
    purpose === "payments" ? Math.min(account.approvalsRequired, controllers.length) : 1;
  return customers.filter((id) => controllers.includes(id)).length >= required;
}

/** Whether the people who granted the consent have lost one of its accounts. */
export function haveGrantorsLeft(records: RecordView, consent: Consent): boolean {
  const { grantedBy, purpose } = consent;
  if (!grantedBy) return false;
  return accountIdsOf(consent).some((id) => {
    const account = records.find("account", id);
    return account !== undefined && !haveControl(grantedBy, account, purpose);
  });
}
