import { v5 } from "uuid";
import { converted, proceedsOf } from "../../../engine/exchange.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { PaymentDraft } from "../../../engine/payments/payment.ts";
import { parseRatio } from "../../../engine/pricing.ts";
import { type Request, Taken } from "../../../engine/requests.ts";
import { Problem } from "../../../http/problem.ts";
import type { Call } from "../call.ts";
import { businessRule, GsmaError, incorrectState, validation } from "../errors.ts";
import { detailsOf } from "../requests/state.ts";
import { STANDARD } from "../settings.ts";
import type { Offer, Quote } from "./offer.ts";
import { offerOf } from "./render.ts";

const FIELD = "internationalTransferInformation";

export interface ChosenQuote extends Quote {
  readonly reference: string;
  readonly offer: Offer;
}

/** A quotation belongs to the client that asked for it. */
export async function requireQuotation(
  { services, actor }: Call,
  reference: string,
  field: string,
): Promise<Request> {
  const request = await services.engine.read.find("request", reference);
  const isOwn = request?.clientId === actor.clientId && request.standard === STANDARD;
  if (!isOwn || !detailsOf(request).quotation)
    throw new Problem("not_found", "matches no quotation", field);
  return request;
}

/** The quote that a transaction names, if it names one. */
export async function findQuote(
  call: Call,
  { quotationReference: reference, quoteId }: { quotationReference?: string; quoteId?: string },
): Promise<ChosenQuote | undefined> {
  if (reference === undefined) {
    if (quoteId === undefined) return undefined;
    throw new Problem("missing", "is required with quoteId", `${FIELD}.quotationReference`);
  }
  const offer = offerOf(await requireQuotation(call, reference, `${FIELD}.quotationReference`));
  if (quoteId === undefined && offer.quotes.length > 1) {
    throw new Problem(
      "missing",
      "is required: the quotation has several quotes",
      `${FIELD}.quoteId`,
    );
  }
  const quote = offer.quotes.find((each) => each.quoteId === (quoteId ?? each.quoteId));
  if (!quote)
    throw new Problem("not_found", "matches no quote of the quotation", `${FIELD}.quoteId`);
  if (offer.expiresAt <= call.services.engine.clock.now()) throw expired();
  return { ...quote, reference, offer };
}

/** Books the payment at the quote's rate and fees, whatever the tariff says by now. */
export function atQuote(draft: PaymentDraft, quote: ChosenQuote): PaymentDraft {
  const { asked, debtorId, creditorKey } = quote.offer;
  const agreements = {
    currency: draft.currency === asked.requestCurrency,
    amount: draft.amount === parseAmount(asked.requestAmount),
    type: draft.category === (asked.type ?? "inttransfer"),
    debitParty: draft.debtorId === debtorId,
    creditParty: draft.creditorId === quote.creditorId && draft.creditorKey === creditorKey,
  };
  const [property] = Object.entries(agreements).find(([, agrees]) => !agrees) ?? [];
  if (property) {
    throw new GsmaError(validation("GenericError", `${property} is not the quotation's`), {
      property,
    });
  }
  const received = {
    amount: parseAmount(quote.receivingAmount),
    currency: quote.receivingCurrency,
  };
  const rate = quote.fxRate === undefined ? undefined : parseRatio(quote.fxRate);
  // Format 1 rounded some quotes up.
  if (rate && received.amount > proceedsOf(draft.amount, rate, received.currency)) throw expired();
  return {
    ...draft,
    // The engine makes one payment of an id, so a quotation is used once.
    id: v5("payment", quote.reference),
    fee: Object.values(quote.fees).reduce((sum, fee) => sum + parseAmount(fee), 0n) || undefined,
    credited: rate && converted(received, rate),
  };
}

function expired(): GsmaError {
  return new GsmaError(businessRule("QuoteHasExpired", "The quote has expired"));
}

export function explainSpentQuotation(error: unknown): never {
  throw error instanceof Taken
    ? new GsmaError(incorrectState("The quotation has been used"))
    : error;
}
