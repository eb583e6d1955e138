import { type Account, systemAccountId } from "../../../engine/accounts/account.ts";
import {
  identifierOfKey,
  isUnique,
  listIdentifiers,
} from "../../../engine/accounts/identifiers.ts";
import { formatInstant } from "../../../engine/clock.ts";
import { type Amount, formatMoney } from "../../../engine/money.ts";
import { partyOf } from "../accounts/access.ts";
import type { Call } from "../call.ts";
import type { Party } from "../fields.ts";
import { STANDARD } from "../settings.ts";
import { inGsmaTerms } from "../transactions/foreign.ts";
import { paymentDetails, transactionStatus } from "../transactions/render.ts";
import {
  amountOf,
  dateOf,
  displayTypeOf,
  type Line,
  type PaymentLine,
  type PostingLine,
} from "./line.ts";
import { referenceOf } from "./references.ts";

const MAX_IDENTIFIERS = 10;
const MAX_CUSTOM_DATA = 20;
const MAX_DESCRIPTION = 160;
const DIRECTION = "payglot.direction";

/** What the two kinds of line have to say. */
interface Facts {
  /** Negative for a debit. */
  readonly amount: Amount;
  /** The amount as the client wrote it. */
  readonly amountText?: string;
  readonly status: string;
  readonly own: Party;
  readonly other: Party;
  readonly description?: string;
  readonly modifiedAt: number;
  readonly requestDate?: string;
  readonly customData?: Party;
}

/** API Service Definition, Account Statement Entry Object. */
export async function renderEntry(call: Call, line: Line): Promise<object> {
  const facts = "payment" in line ? await factsOfPayment(call, line) : factsOfPosting(line);
  const { amount, own, other, customData = [] } = facts;
  const { currency } = line.account;
  const isDebit = amount < 0n;
  // An amount has no sign, and the parties to an exchange between one's own accounts are the same.
  const direction = { key: DIRECTION, value: isDebit ? "debit" : "credit" };
  return {
    transactionReference: referenceOf(line),
    transactionStatus: facts.status,
    amount: facts.amountText ?? formatMoney({ amount: isDebit ? -amount : amount, currency }),
    currency,
    descriptionText: facts.description?.slice(0, MAX_DESCRIPTION).toWellFormed(),
    creationDate: formatInstant(dateOf(line)),
    modificationDate: formatInstant(facts.modifiedAt),
    displayType: displayTypeOf(line),
    debitParty: isDebit ? own : other,
    creditParty: isDebit ? other : own,
    requestDate: facts.requestDate,
    customData: customData.length < MAX_CUSTOM_DATA ? [...customData, direction] : customData,
  };
}

async function factsOfPayment(
  call: Call,
  { account, payment, part, bookedAt, bookedAmount }: PaymentLine,
): Promise<Facts> {
  const details = paymentDetails(await inGsmaTerms(call, payment));
  const { debitParty, creditParty } = details;
  const [named, other] = part === "credit" ? [creditParty, debitParty] : [debitParty, creditParty];
  const amount = bookedAmount ?? amountOf(payment, part);
  const isAsAsked =
    amount === amountOf(payment, part) &&
    (part === "debit" || (part === "credit" && !payment.credited));
  return {
    amount,
    amountText: isAsAsked ? details.amount : undefined,
    status: bookedAt === undefined ? transactionStatus(payment) : "completed",
    own: payment.standard === STANDARD ? named : identify(account),
    other: part === "fee" ? provider("fees", account) : other,
    description: payment.description,
    modifiedAt: bookedAt ?? payment.updatedAt,
    requestDate: details.requestDate,
    customData: details.customData,
  };
}

function factsOfPosting({ account, posting }: PostingLine): Facts {
  const { amount, cause, narrative, bookedAt, counterpartyAccount, counterpartyName } = posting;
  const identifier = identifierOfKey(counterpartyAccount);
  const key = identifier?.type ?? "bankaccounttitle";
  const value = (identifier?.value ?? counterpartyName)?.slice(0, 256).toWellFormed();
  return {
    amount,
    status: "completed",
    own: identify(account),
    other: value ? [{ key, value }] : provider(cause === "fee" ? "fees" : "funding", account),
    description: narrative,
    modifiedAt: bookedAt,
  };
}

/** By all its identifiers, so that a reader finds the one that it knows. */
function identify(account: Account): Party {
  const unique = listIdentifiers(account.identifiers).filter(isUnique).slice(0, MAX_IDENTIFIERS);
  return unique.length > 0
    ? unique.map(({ type, value }) => ({ key: type, value }))
    : partyOf(account);
}

function provider(kind: "fees" | "funding", { currency }: Account): Party {
  return partyOf({ id: systemAccountId(kind, currency), identifiers: {} });
}
