import { extend } from "../../../engine/extend.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { Payment, PaymentDraft } from "../../../engine/payments/payment.ts";
import type { ReversalDraft } from "../../../engine/payments/reversal.ts";
import { Problem } from "../../../http/problem.ts";
import type { Call } from "../call.ts";
import { findCodeToRedeem } from "../codes/lookup.ts";
import type { ConsentKind } from "../consents.ts";
import { businessRule, GsmaError, validation } from "../errors.ts";
import type { Party } from "../fields.ts";
import { resolveParty } from "../parties.ts";
import { atQuote, findQuote } from "../quotations/use.ts";
import { feeOf, pricedTypeOf } from "./pricing.ts";
import { type PaymentDetails, paymentDetails } from "./render.ts";
import type { ReversalBody, TransactionBody, TransactionType } from "./schemas.ts";
import { findCreditSide, findDebitSide } from "./sides.ts";

export interface Drafted {
  readonly draft: PaymentDraft;
  /** The consent that the request names, if it names one. */
  readonly basis?: ConsentKind;
}

export async function toPaymentDraft(
  call: Call,
  type: TransactionType,
  body: TransactionBody,
): Promise<Drafted> {
  // A one-time code is a secret, so it is not kept.
  const { type: _, oneTimeCode, currency, descriptionText, ...rest } = body;
  if (!body.debitParty && !body.creditParty) {
    throw new Problem("missing", "is required when creditParty is left out", "debitParty");
  }
  const information = body.internationalTransferInformation;
  const quote = information && (await findQuote(call, information));
  const receivingCurrency = quote?.receivingCurrency ?? currency;
  const [debit, credit] = await Promise.allSettled([
    findDebitSide(call, body.debitParty, currency),
    findCreditSide(call, body.creditParty, receivingCurrency, type),
  ]).then((sides) => [settled(sides[0]), settled(sides[1])] as const);
  const code =
    oneTimeCode === undefined
      ? undefined
      : await findCodeToRedeem(call, debit.accountId, type, body);
  const consent = code ?? debit.consent;
  const amount = parseAmount(body.amount);
  const details: PaymentDetails = extend(rest, {
    debitParty: debit.party,
    creditParty: credit.party,
  });
  const transfer = {
    amount,
    currency,
    debtorId: debit.accountId,
    creditorId: credit.payee.creditorId,
    receivingCurrency,
  };
  const pricedType = await pricedTypeOf(call, type, transfer);
  const draft: PaymentDraft = {
    amount,
    currency,
    fee: feeOf(call, pricedType, transfer) || undefined,
    debtorId: debit.accountId,
    debtor: debit.identifier && { account: debit.identifier },
    creditorId: credit.payee.creditorId,
    creditorKey: credit.payee.creditorKey,
    creditor: credit.payee.creditor,
    endToEndId: body.requestingOrganisationTransactionReference,
    purpose: information?.remittancePurpose,
    consentId: consent?.id,
    holdMs: holdMsOf(call),
    category: type,
    description: descriptionText,
    details,
  };
  return {
    draft: quote ? atQuote(draft, quote) : draft,
    basis: consent?.details.kind as ConsentKind | undefined,
  };
}

export async function toReversalDraft(
  call: Call,
  original: Payment,
  body: ReversalBody,
): Promise<ReversalDraft> {
  const { type, currency = original.currency, descriptionText, ...rest } = body;
  if (original.credited) {
    throw new GsmaError(
      businessRule("TransactionTypeError", "A transfer that changed currency cannot be reversed"),
    );
  }
  if (currency !== original.currency) {
    throw new Problem(
      "unknown_currency",
      `must be the original's, ${original.currency}`,
      "currency",
    );
  }
  for (const field of ["debitParty", "creditParty"] as const) {
    const party = body[field];
    if (party) checkSide(await sidesOf(call, original, party, field), field, type);
  }
  const { debitParty, creditParty } = paymentDetails(original);
  const details: PaymentDetails = { ...rest, debitParty: creditParty, creditParty: debitParty };
  return {
    amount: body.amount === undefined ? undefined : parseAmount(body.amount),
    holdMs: holdMsOf(call),
    category: type,
    endToEndId: body.requestingOrganisationTransactionReference,
    description: descriptionText,
    details,
  };
}

export function holdMsOf({ settings, services }: Call): number | undefined {
  return settings.confirmation === "explicit" ? services.holdMs : undefined;
}

type Side = "debitParty" | "creditParty";

/** What the party was in the original: one side, both or neither. */
async function sidesOf(call: Call, original: Payment, party: Party, field: Side): Promise<Side[]> {
  // A party at another institution is known only as the client named it.
  const { creditParty } = paymentDetails(original);
  if (JSON.stringify(party) === JSON.stringify(creditParty)) return ["creditParty"];
  const { accounts } = await resolveParty(call, party, field);
  return accounts.flatMap(({ id }): Side[] => {
    if (id === original.debtorId) return ["debitParty"];
    return id === original.creditorId ? ["creditParty"] : [];
  });
}

/**
 * The money goes back to the original's payer, so an `adjustment` that says otherwise is refused.
 * A `reversal` can only mean "to return funds to the payer", whichever way round it names them.
 */
function checkSide(sides: readonly Side[], field: Side, type: ReversalBody["type"]): void {
  const opposite = field === "debitParty" ? "creditParty" : "debitParty";
  if (sides.includes(opposite) || (type === "reversal" && sides.length > 0)) return;
  const fault =
    sides.length === 0
      ? "is not a party to the original transaction"
      : `must be the original transaction's ${opposite}, because the money goes back`;
  throw new GsmaError(validation("GenericError", `${field} ${fault}`), { property: field });
}

/** Reports the debit party's fault before the credit party's, whichever was found first. */
function settled<T>(result: PromiseSettledResult<T>): T {
  if (result.status === "rejected") throw result.reason;
  return result.value;
}
