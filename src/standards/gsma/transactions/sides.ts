import { systemAccountId } from "../../../engine/accounts/account.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import { Problem } from "../../../http/problem.ts";
import { ownAccounts, partyOf } from "../accounts/access.ts";
import type { Call } from "../call.ts";
import { isKind } from "../consents.ts";
import { GsmaError } from "../errors.ts";
import type { Party } from "../fields.ts";
import { chooseAccount, type Elsewhere, findElsewhere, resolveParty } from "../parties.ts";
import { linkViolation } from "../requests/failure.ts";
import type { TransactionType } from "./schemas.ts";

const TYPES_THAT_MAY_LEAVE: readonly TransactionType[] = ["transfer", "inttransfer"];

/** One end of a transaction. */
export interface Side {
  readonly accountId: string;
  readonly party: Party;
  readonly consent?: Consent;
  readonly elsewhere?: Elsewhere;
}

export async function findDebitSide(
  call: Call,
  party: Party | undefined,
  currency: string,
): Promise<Side> {
  if (!party) return ownSide(call, currency, "debitParty");
  const { accounts, consent } = await resolveParty(call, party, "debitParty");
  return { accountId: chooseAccount(accounts, currency, "debitParty").id, party, consent };
}

/** A party that is unknown here is paid elsewhere only if the request says where. */
export async function findCreditSide(
  call: Call,
  party: Party | undefined,
  currency: string,
  type: TransactionType,
): Promise<Side> {
  if (!party) return ownSide(call, currency, "creditParty");
  const { accounts, consent } = await resolveParty(call, party, "creditParty");
  if (consent && isKind(consent, "link")) checkPush(consent);
  const mayLeave = accounts.length === 0 && TYPES_THAT_MAY_LEAVE.includes(type);
  const elsewhere = mayLeave ? findElsewhere(call, party) : undefined;
  if (elsewhere) return { accountId: systemAccountId("clearing", currency), party, elsewhere };
  return { accountId: chooseAccount(accounts, currency, "creditParty").id, party };
}

async function ownSide(call: Call, currency: string, field: string): Promise<Side> {
  const own = await ownAccounts(call);
  if (own.length === 0)
    throw new Problem("missing", "is required: the client has no account", field);
  const account = chooseAccount(own, currency, field);
  return { accountId: account.id, party: partyOf(account) };
}

/** The engine guards debits. A credit needs no authority, so a link's push side is checked here. */
function checkPush({ status, details }: Consent): void {
  if (status !== "active") throw new GsmaError(linkViolation("The link is not active"));
  if (details.mode === "pull")
    throw new GsmaError(linkViolation("The link's mode does not allow a credit"));
}
