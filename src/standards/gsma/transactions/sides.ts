import type { Identifier } from "../../../engine/accounts/identifiers.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { partyOfAccount } from "../../../engine/payments/particulars.ts";
import { Problem } from "../../../http/problem.ts";
import type { Payee } from "../../kit/payees.ts";
import { ownAccounts, partyOf } from "../accounts/access.ts";
import type { Call } from "../call.ts";
import { isKind } from "../consents.ts";
import { GsmaError } from "../errors.ts";
import type { Party } from "../fields.ts";
import { chooseAccount, resolveParty } from "../parties.ts";
import { locateCreditor, toPayee } from "../payees.ts";
import { linkViolation } from "../requests/failure.ts";
import type { TransactionType } from "./schemas.ts";

const TYPES_THAT_MAY_LEAVE: readonly TransactionType[] = ["transfer", "inttransfer"];

export interface DebitSide {
  readonly accountId: string;
  /** As the client named it. */
  readonly party: Party;
  readonly identifier?: Identifier;
  readonly consent?: PaymentConsent;
}

export interface CreditSide {
  /** As the client named it. */
  readonly party: Party;
  readonly payee: Payee;
}

export async function findDebitSide(
  call: Call,
  given: Party | undefined,
  currency: string,
): Promise<DebitSide> {
  if (!given) return ownSide(call, currency, "debitParty");
  const { accounts, identifier, consent } = await resolveParty(call, given, "debitParty");
  const accountId = chooseAccount(accounts, currency, "debitParty").id;
  return { accountId, party: given, identifier, consent };
}

/** A party that is unknown here is paid elsewhere only if the request says where. */
export async function findCreditSide(
  call: Call,
  party: Party | undefined,
  currency: string,
  type: TransactionType,
): Promise<CreditSide> {
  if (!party) {
    const own = await ownSide(call, currency, "creditParty");
    const payee = { creditorId: own.accountId, creditor: { account: own.identifier } };
    return { party: own.party, payee };
  }
  const reach = TYPES_THAT_MAY_LEAVE.includes(type) ? "named_bank" : "this_bank";
  const creditor = await locateCreditor(call, party, "creditParty", reach);
  if (creditor.consent && isKind(creditor.consent, "link")) checkPush(creditor.consent);
  return { party, payee: toPayee(creditor, currency, "creditParty") };
}

async function ownSide(call: Call, currency: string, field: string): Promise<DebitSide> {
  const own = await ownAccounts(call);
  if (own.length === 0)
    throw new Problem("missing", "is required: the client has no account", field);
  const account = chooseAccount(own, currency, field);
  const identifier = partyOfAccount(account).account;
  return { accountId: account.id, party: partyOf(account), identifier };
}

/** The engine guards debits. A credit needs no authority, so a link's push side is checked here. */
function checkPush({ status, details }: PaymentConsent): void {
  if (status !== "active") throw new GsmaError(linkViolation("The link is not active"));
  if (details.mode === "pull")
    throw new GsmaError(linkViolation("The link's mode does not allow a credit"));
}
