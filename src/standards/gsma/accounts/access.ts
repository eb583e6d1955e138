import type { Account } from "../../../engine/accounts/account.ts";
import { type AccountRef, listIdentifiers } from "../../../engine/accounts/identifiers.ts";
import { type Actor, mayRead } from "../../../engine/authority.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { accountIdsOf, consentStatusAt, ifToPay } from "../../../engine/consents/consent.ts";
import { haveControl } from "../../../engine/standing.ts";
import { Problem } from "../../../http/problem.ts";
import { actorOn, type Call } from "../call.ts";
import { type ConsentKind, findConsent } from "../consents.ts";
import { GsmaError, notAllowed } from "../errors.ts";
import type { Party } from "../fields.ts";
import { chooseAccount, findInstitutionFault, resolveParty } from "../parties.ts";
import { STANDARD } from "../settings.ts";
import { type AccountParams, fieldInPath, partyInPath } from "./path.ts";

/** A mandate or link lets its client see who pays and whether it can, but no balance or history. */
export type Disclosure = "identity" | "finances";

/** The accounts that the path names, one per currency. There may be none. */
export async function accountsInPath(
  call: Call,
  params: AccountParams,
): Promise<readonly AccountRef[]> {
  return (await resolveParty(call, partyInPath(params), fieldInPath(params))).accounts;
}

/** The path's account in the currency, or its first when none is given. */
export async function accountInPath(
  call: Call,
  params: AccountParams,
  currency: string | undefined,
): Promise<AccountRef> {
  return chooseAccount(await accountsInPath(call, params), currency, fieldInPath(params));
}

/**
 * The accounts in the path that the caller may read: all of them, or the one in the currency.
 * A caller without that right gets the same answer whether or not the account exists.
 */
export async function readableAccounts(
  call: Call,
  params: AccountParams,
  currency: string | undefined,
  disclosure: Disclosure,
): Promise<[Account, ...Account[]]> {
  const { read } = call.services.engine;
  const numbered = await accountsInPath(call, params);
  // A payer checks the name before a transfer, so both must mean the same account.
  const fault = await findInstitutionFault(call, partyInPath(params), numbered);
  const accounts = fault === "other_bank" ? [] : numbered;
  const actor = await actorOn(call, accounts[0]?.id);
  const found = await Promise.all(accounts.map(({ id }) => read.find("account", id)));
  const mayRelyOnMandate = disclosure === "identity" && !actor.trusted && !call.namesUser;
  const mandated = mayRelyOnMandate ? await mandatedAccounts(call, found) : [];
  const readable = found
    .filter((account) => account !== undefined)
    .filter((account) => mayRead(actor, account) || mandated.includes(account.id));
  if (readable.length === 0 && !actor.trusted) {
    throw new GsmaError(notAllowed("The client may not read this account"));
  }
  const first = chooseAccount(readable, currency, fieldInPath(params));
  return currency === undefined ? [first, ...readable.slice(1)] : [first];
}

/** The mandate or link that the path names, if it is on the path's account and the caller may see it. */
export async function consentInPath(
  call: Call,
  params: AccountParams,
  kind: ConsentKind,
  reference: string,
  field: string,
): Promise<{ consent: PaymentConsent; actor: Actor }> {
  const accounts = await accountsInPath(call, params);
  const actor = await actorOn(call, accounts[0]?.id);
  const consent = await findConsent(call, kind, reference, actor);
  if (!consent || !accounts.some(({ id }) => id === consent.accountId)) {
    throw new Problem("not_found", `matches no ${kind} on this account`, field);
  }
  return { consent, actor };
}

/** The accounts of the customer whom the caller is. */
export async function ownAccounts({ actor, services }: Call): Promise<Account[]> {
  return actor.customerId ? services.engine.read.accountsOf(actor.customerId) : [];
}

/** Names an account that the client did not name itself. */
export function partyOf(account: Pick<Account, "id" | "identifiers">): Party {
  const [identifier] = listIdentifiers(account.identifiers);
  return [{ key: identifier?.type ?? "accountid", value: identifier?.value ?? account.id }];
}

export async function partiesOf(
  { services }: Call,
  { debtorId, creditorId }: { readonly debtorId: string; readonly creditorId: string },
): Promise<{ debitParty: Party; creditParty: Party }> {
  const name = async (id: string): Promise<Party> =>
    partyOf((await services.engine.read.find("account", id)) ?? { id, identifiers: {} });
  const [debitParty, creditParty] = await Promise.all([name(debtorId), name(creditorId)]);
  return { debitParty, creditParty };
}

async function mandatedAccounts(
  { actor, services }: Call,
  accounts: readonly (Account | undefined)[],
): Promise<string[]> {
  const { read, clock } = services.engine;
  const ids = accounts.flatMap((account) => account?.id ?? []);
  const kinds = { standard: STANDARD, details: [{ kind: "mandate" }, { kind: "link" }] };
  // The look-up of these accounts has just brought their signatories up to date.
  const isUpheld = ({ grantedBy, accountId }: PaymentConsent): boolean =>
    accounts.some((each) => each && each.id === accountId && haveControl(grantedBy ?? [], each));
  return (await read.consentsOn(ids, actor.clientId, kinds))
    .flatMap((consent) => ifToPay(consent) ?? [])
    .filter((consent) => consentStatusAt(consent, clock.now()) === "active" && isUpheld(consent))
    .flatMap(accountIdsOf);
}
