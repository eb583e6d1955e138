import { systemAccountId } from "../../../engine/accounts/account.ts";
import { formatInstant, type Instant } from "../../../engine/clock.ts";
import { extend } from "../../../engine/extend.ts";
import { keyOf, type Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { MODIFIED, TRANSFER_EXPIRED } from "../wire/errors.ts";
import { amountOf, type WireMoney } from "../wire/fields.ts";
import { conditionOf, readQuoteId } from "../wire/ilp.ts";
import {
  digestOf,
  errorBody,
  type Fault,
  type Message,
  message,
  refusal,
} from "../wire/message.ts";
import { findVerdict, firstInquiry, inquire, reserve, settle } from "./money.ts";
import { type GivenQuote, QUOTE } from "./quotes.ts";
import { payersVerdict, statedVerdict, type TransferNews } from "./verdict.ts";

export const INCOMING = "incoming";
const ABORTED: Fault = ["5105", "The transfer was not accepted"];

/** A transfer at the payee's DFSP. The payee is credited only once the hub has committed it. */
export interface Incoming
  extends Pick<GivenQuote, "payerFsp" | "accountId" | "payerName" | "note" | "fulfilment"> {
  readonly stage: "reserving" | "reserved" | "committed" | "aborted";
  readonly transferId: string;
  readonly thread?: string;
  readonly requestDigest: string;
  readonly quoteId: string;
  readonly amount: WireMoney;
  readonly fee?: WireMoney;
  readonly deadline: Instant;
  readonly paymentId?: string;
  readonly fault?: Fault;
  /** The hub has been asked what an error meant. It is asked once, as its answer may be another. */
  readonly hasAskedAboutError?: boolean;
}

export function receiveTransfer(self: Self, request: Message<"POST /transfers">): Promise<void> {
  return self.steps.start<Incoming>(keyOf(self, INCOMING, request.id), async (known) => {
    const requestDigest = digestOf(request.body);
    if (known?.stage === "reserving") return undefined;
    if (known)
      return {
        send: [
          known.requestDigest === requestDigest ? answer(self, known) : refusal(request, MODIFIED),
        ],
      };

    const { transferId, amount, ilpPacket, expiration } = request.body;
    const quoteId = (await readQuoteId(ilpPacket)) ?? "";
    const quote = await self.steps.read<GivenQuote>(keyOf(self, QUOTE, quoteId));
    if (!quote)
      return { send: [refusal(request, ["3205", "The ILP packet is of no quote given here"])] };
    const fault = findMismatch(self, request, quote);
    if (fault) return { send: [refusal(request, fault)] };

    const { payerFsp, accountId, payerName, note, fulfilment, response } = quote;
    const state: Incoming = {
      stage: "reserving",
      transferId,
      thread: request.thread,
      requestDigest,
      quoteId,
      payerFsp,
      accountId,
      payerName,
      note,
      fulfilment,
      amount,
      fee: response.payeeFspFee,
      deadline: Date.parse(expiration),
    };
    return { state, wake: "now" };
  });
}

type OnWake = (self: Self, incoming: Incoming) => Promise<Change<Incoming>>;

/** What each stage does when its time has come. None expires: only the hub can abort a transfer. */
const ON_WAKE: Record<Incoming["stage"], OnWake | undefined> = {
  reserving: accept,
  reserved: askHub,
  committed: undefined,
  aborted: undefined,
};

export async function wakeIncoming(
  self: Self,
  incoming: Incoming,
): Promise<Change<Incoming> | undefined> {
  return ON_WAKE[incoming.stage]?.(self, incoming);
}

/** Returns false when the news is about no transfer to this DFSP, or commits one that it refused. */
export async function settleIncoming(self: Self, news: TransferNews): Promise<boolean> {
  let isKnown = false;
  await self.steps.take<Incoming>(keyOf(self, INCOMING, news.id), async (incoming) => {
    if (!incoming) return undefined;
    const { stage, fulfilment, deadline, paymentId } = incoming;
    isKnown = paymentId !== undefined || statedVerdict(news) !== "committed";
    if (!paymentId) return undefined;
    if (stage !== "reserved") {
      // No money can move any more, so an error that denies the outcome is worth raising too.
      const claimed = payersVerdict(news, undefined, firstInquiry(deadline) <= self.steps.now);
      if (claimed && claimed !== stage) await settle(self, paymentId, claimed);
      return undefined;
    }
    if (news.operation === "PUT /transfers/:id/error") return askAboutError(self, incoming);
    const verdict = statedVerdict(news, conditionOf(fulfilment));
    if (!verdict) return undefined;
    return { state: { ...incoming, stage: await settle(self, paymentId, verdict) }, wake: "never" };
  });
  return isKnown;
}

async function askHub(self: Self, incoming: Incoming): Promise<Change<Incoming>> {
  const { transferId: id, thread, deadline, paymentId = "" } = incoming;
  const stage = await findVerdict(self, paymentId);
  return stage ? { state: { ...incoming, stage } } : inquire(self, { id, thread }, deadline);
}

function askAboutError(self: Self, incoming: Incoming): Change<Incoming> | undefined {
  const { transferId: id, thread, deadline, hasAskedAboutError } = incoming;
  if (hasAskedAboutError) return undefined;
  const { send } = inquire(self, { id, thread }, deadline);
  return { state: { ...incoming, hasAskedAboutError: true }, send };
}

function findMismatch(
  self: Self,
  { source, body }: Message<"POST /transfers">,
  quote: GivenQuote,
): Fault | undefined {
  const { transferAmount, ilpPacket, condition, expiration } = quote.response;
  const quoted = [
    quote.payerFsp,
    quote.payerFsp,
    self.id,
    transferAmount.amount,
    transferAmount.currency,
    ilpPacket,
    condition,
  ];
  const given = [
    source,
    body.payerFsp,
    body.payeeFsp,
    body.amount.amount,
    body.amount.currency,
    body.ilpPacket,
    body.condition,
  ];
  if (quoted.some((value, index) => value !== given[index]))
    return ["3100", "The transfer differs from its quote"];
  if (Date.parse(expiration) <= self.steps.now) return ["3302", "The quote has expired"];
  return Date.parse(body.expiration) <= self.steps.now ? TRANSFER_EXPIRED : undefined;
}

/** Makes room in the payee's account, so that crediting it cannot fail once the fulfilment is out. */
async function accept(self: Self, incoming: Incoming): Promise<Change<Incoming>> {
  const { transferId, quoteId, payerFsp, payerName, amount: total, deadline } = incoming;
  const fee = amountOf(incoming.fee);
  const held = await reserve(
    self,
    { clientId: self.scheme.hubId, trusted: true },
    { key: `quoted ${self.id} ${quoteId}`, transferId },
    {
      debtorId: systemAccountId("clearing", total.currency),
      creditorId: incoming.accountId,
      debtor: { name: payerName, bank: { memberId: payerFsp } },
      isIncoming: true,
      amount: amountOf(total) - fee,
      currency: total.currency,
      fee: fee || undefined,
      category: "incoming",
      description: incoming.note,
      details: { transferId, payerFsp, payerName },
    },
  );
  if ("retryAt" in held) return { wake: held.retryAt };
  if ("refusal" in held) {
    const isFull = held.refusal === "max_balance_exceeded";
    const fault: Fault = isFull ? ["5200", "The amount is outside the payee's limits"] : ABORTED;
    const state: Incoming = { ...incoming, stage: "aborted", fault };
    return { state, send: [answer(self, state)] };
  }
  const state = extend(incoming, { stage: "reserved", paymentId: held.paymentId });
  return { state, wake: firstInquiry(deadline), send: [answer(self, state)] };
}

/** RESERVED asks the hub for a commit notification (FSPIOP 6.7.2.6). */
function answer(
  self: Self,
  { stage, transferId: id, thread, payerFsp, fulfilment, fault = ABORTED }: Incoming,
): Message {
  const envelope = { source: self.id, destination: payerFsp, id, thread };
  if (stage === "aborted") return message(envelope, "PUT /transfers/:id/error", errorBody(fault));
  const completedTimestamp = formatInstant(self.steps.now);
  return message(envelope, "PUT /transfers/:id", {
    transferState: "RESERVED",
    fulfilment,
    completedTimestamp,
  });
}
