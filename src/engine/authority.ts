import type { Account } from "./accounts/account.ts";

/** Who is asking. */
export interface Actor {
  readonly clientId: string;
  /** The operator trusts this client to have authenticated whoever it acts for. */
  readonly trusted: boolean;
  /** The customer whom the client is, or has proved that it speaks for. */
  readonly customerId?: string;
  /** It is that customer by the operator's setting, which can be taken back. */
  readonly isRegisteredAsCustomer?: boolean;
  /** A consent that serves whoever knows its secret, which the client has shown. */
  readonly bearerOf?: string;
}

/** Whether the actor may see the account and what passes through it. */
export function mayRead(actor: Actor, account: Account): boolean {
  return actor.trusted || isSignatory(actor, account) || isHolder(actor, account);
}

/** Whether the actor may commit the account's money without asking anyone else. */
export function mayActAlone(actor: Actor, account: Account): boolean {
  return actor.trusted || (isSignatory(actor, account) && account.approvalsRequired === 1);
}

export function isSignatory({ customerId }: Actor, account: Account): boolean {
  return customerId !== undefined && account.signatories.includes(customerId);
}

export function isHolder({ customerId }: Actor, account: Account): boolean {
  return customerId !== undefined && account.customerId === customerId;
}
