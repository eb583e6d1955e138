import { formatInstant } from "../../../engine/clock.ts";
import { parseMoney } from "../../../engine/money.ts";
import { priceOf } from "../../../engine/pricing.ts";
import { type Handlers, keyOf, type Self } from "../flow/participant.ts";
import { UNKNOWN_PARTY } from "../wire/errors.ts";
import { amountOf, writeMoney } from "../wire/fields.ts";
import { conditionOf, fitsPacket, newFulfilment, writePacket } from "../wire/ilp.ts";
import {
  back,
  digestOf,
  type Fault,
  type Message,
  message,
  refusal,
  STANDARD,
} from "../wire/message.ts";
import type { BodyOf } from "../wire/operations.ts";
import { answerResend } from "../wire/resend.ts";
import { ownAccountsOfParty } from "./parties.ts";

export const QUOTE = "quote";
const QUOTE_MS = 15 * 60_000;

/** A quote that the payee's DFSP has given. */
export interface GivenQuote {
  readonly payerFsp: string;
  readonly requestDigest: string;
  readonly response: BodyOf<"PUT /quotes/:id">;
  readonly accountId: string;
  readonly payerName?: string;
  readonly note?: string;
  /** Secret until the transfer is accepted. */
  readonly fulfilment: string;
}

export const quoteHandlers: Handlers = {
  "POST /quotes": (self, request) =>
    self.steps.start<GivenQuote>(keyOf(self, QUOTE, request.id), async (known) => {
      if (known) {
        const first = { source: known.payerFsp, digest: known.requestDigest };
        return answerResend(request, first, answer(request, known));
      }
      const quote = await makeQuote(self, request);
      return "response" in quote
        ? { state: quote, send: [answer(request, quote)] }
        : { send: [refusal(request, quote)] };
    }),

  async "GET /quotes/:id"(self, request) {
    const quote = await self.steps.read<GivenQuote>(keyOf(self, QUOTE, request.id));
    const isTheirs = quote?.payerFsp === request.source;
    self.steps.send(
      isTheirs ? answer(request, quote) : refusal(request, ["3205", "The quote was not found"]),
    );
  },
};

function answer(request: Message, { response }: GivenQuote): Message {
  return message(back(request), "PUT /quotes/:id", response);
}

async function makeQuote(
  self: Self,
  { source, body }: Message<"POST /quotes">,
): Promise<GivenQuote | Fault> {
  const { quoteId, transactionId, payee, payer, amountType, transactionType, note } = body;
  const { currency } = body.amount;
  const { now } = self.steps;
  const expiresAt = Math.min(
    now + QUOTE_MS,
    body.expiration ? Date.parse(body.expiration) : Infinity,
  );
  if (expiresAt <= now) return ["3302", "The quote request has expired"];
  const accounts = await ownAccountsOfParty(self, payee.partyIdInfo);
  const account = accounts.find((each) => each.currency === currency);
  if (!account)
    return accounts.length > 0
      ? ["5106", "The payee has no account in this currency"]
      : UNKNOWN_PARTY;
  if (account.state !== "active") return ["5400", "The payee's account is not active"];
  const money = parseMoney(body.amount.amount, currency);
  const disclosed =
    amountType === "SEND" && body.fees ? parseMoney(body.fees.amount, currency) : { amount: 0n };
  if (!money || !disclosed) return ["3100", `The amount has more decimals than ${currency}`];

  // FSPIOP 5.1: the fee is added to an amount to receive, and comes out of an amount to send.
  const fee = priceOf(self.services.tariff, `${STANDARD}/incoming/${self.id}`, money)?.fee ?? 0n;
  const transferred = {
    amount: amountType === "SEND" ? money.amount - disclosed.amount : money.amount + fee,
    currency,
  };
  if (transferred.amount <= fee) return ["5103", "The amount does not cover the fees"];
  if (!fitsPacket(transferred)) return ["5200", "The amount is too large"];

  const transferAmount = writeMoney(transferred);
  const { partyIdType, partyIdentifier } = payee.partyIdInfo;
  const transaction = {
    transactionId,
    quoteId,
    payee,
    payer,
    amount: transferAmount,
    transactionType,
    note,
  };
  const fulfilment = newFulfilment();
  const response = {
    transferAmount,
    payeeReceiveAmount: writeMoney({ amount: amountOf(transferAmount) - fee, currency }),
    payeeFspFee: writeMoney({ amount: fee, currency }),
    expiration: formatInstant(expiresAt),
    ilpPacket: await writePacket(transferred, [self.id, partyIdType, partyIdentifier], transaction),
    condition: conditionOf(fulfilment),
  };
  if (response.ilpPacket.length > 32_768)
    return ["3104", "The transaction does not fit an ILP packet"];
  const requestDigest = digestOf(body);
  return {
    payerFsp: source,
    requestDigest,
    response,
    accountId: account.id,
    payerName: payer.name,
    note,
    fulfilment,
  };
}
