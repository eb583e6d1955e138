import { systemAccountId } from "../../../engine/accounts/account.ts";
import { extend } from "../../../engine/extend.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { Payment, PaymentOrder } from "../../../engine/payments/payment.ts";
import type { ReversalOrder } from "../../../engine/payments/reversal.ts";
import { Problem } from "../../../http/problem.ts";
import { ownAccounts, partyOf } from "../accounts/access.ts";
import type { Call } from "../call.ts";
import { GsmaError, validation } from "../errors.ts";
import type { Party } from "../fields.ts";
import { chooseAccount, resolveParty } from "../parties.ts";
import { type PaymentDetails, paymentDetails } from "./render.ts";
import type { ReversalBody, TransactionBody, TransactionType } from "./schemas.ts";

const TYPES_THAT_MAY_LEAVE: readonly TransactionType[] = ["transfer", "inttransfer"];
const KEYS_OF_INSTITUTIONS = ["iban", "swiftbic", "sortcode", "bankname"];

interface Side {
  readonly accountId: string;
  readonly party: Party;
  readonly consentId?: string;
  readonly externalName?: string;
}

export async function toPaymentOrder(
  call: Call,
  type: TransactionType,
  body: TransactionBody,
): Promise<PaymentOrder> {
  // A one-time code is a secret, so it is not kept.
  const { type: _, oneTimeCode: _code, currency, descriptionText, ...rest } = body;
  if (!body.debitParty && !body.creditParty) {
    throw new Problem("missing", "is required when creditParty is left out", "debitParty");
  }
  const [debit, credit] = await Promise.allSettled([
    findSide(call, type, body, "debitParty"),
    findSide(call, type, body, "creditParty"),
  ]).then((sides) => [settled(sides[0]), settled(sides[1])] as const);
  const details: PaymentDetails = extend(rest, {
    debitParty: debit.party,
    creditParty: credit.party,
  });
  return {
    amount: parseAmount(body.amount),
    currency,
    debtorId: debit.accountId,
    creditorId: credit.accountId,
    creditorName: credit.externalName,
    consentId: debit.consentId,
    holdMs: holdMsOf(call),
    category: type,
    description: descriptionText,
    details,
  };
}

export async function toReversalOrder(
  call: Call,
  original: Payment,
  body: ReversalBody,
): Promise<ReversalOrder> {
  const { type, currency = original.currency, descriptionText, ...rest } = body;
  if (currency !== original.currency) {
    throw new Problem(
      "unknown_currency",
      `must be the original's, ${original.currency}`,
      "currency",
    );
  }
  await checkPartyOf(call, original, body.debitParty, "debitParty");
  await checkPartyOf(call, original, body.creditParty, "creditParty");
  const { debitParty, creditParty } = paymentDetails(original);
  const details: PaymentDetails = { ...rest, debitParty: creditParty, creditParty: debitParty };
  return {
    amount: body.amount === undefined ? undefined : parseAmount(body.amount),
    holdMs: holdMsOf(call),
    category: type,
    description: descriptionText,
    details,
  };
}

export function holdMsOf({ settings, services }: Call): number | undefined {
  return settings.confirmation === "explicit" ? services.holdMs : undefined;
}

async function findSide(
  call: Call,
  type: TransactionType,
  body: TransactionBody,
  field: "debitParty" | "creditParty",
): Promise<Side> {
  const party = body[field];
  if (!party) {
    const own = await ownAccounts(call);
    if (own.length === 0)
      throw new Problem("missing", "is required: the client has no account", field);
    const account = chooseAccount(own, body.currency, field);
    return { accountId: account.id, party: partyOf(account) };
  }
  const { accounts, mandate } = await resolveParty(call, party, field);
  const mayLeave = field === "creditParty" && TYPES_THAT_MAY_LEAVE.includes(type);
  if (accounts.length === 0 && mayLeave && isElsewhere(call, party)) {
    const names = [...party.map(({ key, value }) => `${key} ${value}`), call.institution];
    const externalName = names.filter(Boolean).join(", ");
    return { accountId: systemAccountId("clearing", body.currency), party, externalName };
  }
  return {
    accountId: chooseAccount(accounts, body.currency, field).id,
    party,
    consentId: mandate?.id,
  };
}

/** A party that is unknown here is paid elsewhere only if the request says where. */
function isElsewhere({ institution }: Call, party: Party): boolean {
  return Boolean(institution) || party.some(({ key }) => KEYS_OF_INSTITUTIONS.includes(key));
}

/** Clients name a reversal's parties either way round. The money always goes back to the payer. */
async function checkPartyOf(
  call: Call,
  original: Payment,
  party: Party | undefined,
  field: string,
): Promise<void> {
  const { creditParty } = paymentDetails(original);
  if (!party || JSON.stringify(party) === JSON.stringify(creditParty)) return;
  const { accounts } = await resolveParty(call, party, field);
  if (!accounts.some(({ id }) => id === original.debtorId || id === original.creditorId)) {
    const reason = validation(
      "GenericError",
      `${field} is not a party to the original transaction`,
    );
    throw new GsmaError(reason, { property: field });
  }
}

/** Reports the debit party's fault before the credit party's, whichever was found first. */
function settled(result: PromiseSettledResult<Side>): Side {
  if (result.status === "rejected") throw result.reason;
  return result.value;
}
