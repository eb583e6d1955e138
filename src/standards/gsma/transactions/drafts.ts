import { extend } from "../../../engine/extend.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { Payment, PaymentDraft } from "../../../engine/payments/payment.ts";
import type { ReversalDraft } from "../../../engine/payments/reversal.ts";
import { priceOf } from "../../../engine/pricing.ts";
import { Problem } from "../../../http/problem.ts";
import type { Call } from "../call.ts";
import { findCodeToRedeem } from "../codes/lookup.ts";
import type { ConsentKind } from "../consents.ts";
import { businessRule, GsmaError, validation } from "../errors.ts";
import type { Party } from "../fields.ts";
import { resolveParty } from "../parties.ts";
import { productOf } from "../quotations/offer.ts";
import { atQuote, findQuote } from "../quotations/use.ts";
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
  const [debit, credit] = await Promise.allSettled([
    findDebitSide(call, body.debitParty, currency),
    findCreditSide(call, body.creditParty, quote?.receivingCurrency ?? currency, type),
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
  const draft: PaymentDraft = {
    amount,
    currency,
    fee: priceOf(call.services.tariff, productOf(type), { amount, currency })?.fee || undefined,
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
  await checkPartyOf(call, original, body.debitParty, "debitParty");
  await checkPartyOf(call, original, body.creditParty, "creditParty");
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
function settled<Side>(result: PromiseSettledResult<Side>): Side {
  if (result.status === "rejected") throw result.reason;
  return result.value;
}
