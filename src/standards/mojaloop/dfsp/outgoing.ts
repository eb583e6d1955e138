import { systemAccountId } from "../../../engine/accounts/account.ts";
import { formatInstant } from "../../../engine/clock.ts";
import { extend } from "../../../engine/extend.ts";
import { byStem, type Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { DOWNSTREAM, faultFor, REQUEST_EXPIRED } from "../wire/errors.ts";
import { amountOf } from "../wire/fields.ts";
import { message } from "../wire/message.ts";
import { engineConsentId } from "./link.ts";
import { findVerdict, firstInquiry, inquire, reserve, settle } from "./money.ts";
import { identifierOf } from "./parties.ts";
import {
  about,
  end,
  idOf,
  payeeFspOf,
  strikes,
  TRANSACTION,
  type Transaction,
} from "./transaction.ts";
import { payersVerdict, type TransferNews, type Verdict } from "./verdict.ts";

/** The longest that the payer's money waits for the payee's DFSP. */
const TRANSFER_MS = 60_000;

type Next = Change<Transaction>;
type OnWake = (self: Self, transaction: Transaction) => Next | Promise<Next>;

/** What each stage does when its time has come. A stage expires only if no money is held. */
const ON_WAKE: Record<Transaction["stage"], OnWake | undefined> = {
  quoting: expire,
  authorizing: expire,
  verifying: expire,
  holding: transfer,
  transferring: askHub,
  completed: undefined,
  rejected: undefined,
  failed: undefined,
};

export async function wakeTransaction(
  self: Self,
  transaction: Transaction,
): Promise<Next | undefined> {
  return ON_WAKE[transaction.stage]?.(self, transaction);
}

/** Returns false when this DFSP has paid no such transfer. */
export async function settleOutgoing(self: Self, news: TransferNews): Promise<boolean> {
  let isKnown = false;
  await self.steps.take<Transaction>(byStem(self, TRANSACTION, news.id), async (transaction) => {
    if (!transaction?.paymentId || idOf(transaction, "transfer") !== news.id) return undefined;
    isKnown = true;
    const { stage, quote, deadline, paymentId } = transaction;
    const verdict = payersVerdict(news, quote?.condition, firstInquiry(deadline) <= self.steps.now);
    const isRepeat = stage === (verdict === "committed" ? "completed" : "failed");
    if (!verdict || isRepeat) return undefined;
    const outcome = await settle(self, paymentId, verdict);
    return stage === "transferring" ? conclude(self, transaction, outcome) : undefined;
  });
  return isKnown;
}

function expire(self: Self, transaction: Transaction): Next {
  return end(self, transaction, REQUEST_EXPIRED);
}

/** The money may have moved, so the request cannot just expire: the hub knows. */
async function askHub(self: Self, transaction: Transaction): Promise<Next> {
  const { paymentId = "", deadline } = transaction;
  const outcome = await findVerdict(self, paymentId);
  if (outcome) return conclude(self, transaction, outcome);
  return inquire(self, about(self, transaction, "transfer", self.scheme.hubId), deadline);
}

function conclude(self: Self, transaction: Transaction, outcome: Verdict): Next {
  return end(self, transaction, outcome === "committed" ? "completed" : DOWNSTREAM);
}

/** Section 3.3: holds the payer's money and starts the transfer. */
async function transfer(self: Self, transaction: Transaction): Promise<Change<Transaction>> {
  const { pisp, request, quote, challenge, consentId, fee } = transaction;
  if (!quote || !consentId) throw new Error("A transaction is held without a quote or a consent");
  const { transferAmount, ilpPacket, condition } = quote;
  const { currency } = transferAmount;
  const { payer, payee, transactionRequestId, transactionType, note } = request;
  const transferId = idOf(transaction, "transfer");
  // With the challenge as its key, a signature pays once even if a payee's DFSP repeats a quote.
  const held = await reserve(
    self,
    { clientId: pisp, trusted: false },
    { key: `signed ${challenge}`, transferId },
    {
      debtorId: payer.partyIdentifier,
      creditorId: systemAccountId("clearing", currency),
      creditor: {
        name: payee.name ?? payee.partyIdInfo.partyIdentifier,
        account: identifierOf(payee.partyIdInfo),
        bank: { memberId: payeeFspOf(transaction) },
      },
      endToEndId: transactionRequestId,
      amount: amountOf(transferAmount),
      currency,
      fee: amountOf(fee) || undefined,
      // It is in the authorization request that the customer has signed.
      isFeeAgreed: true,
      consentId: engineConsentId(consentId, payer.partyIdentifier),
      category: transactionType.scenario.toLowerCase(),
      description: note,
      details: { transactionRequestId, transferId },
    },
  );
  if ("retryAt" in held) return { wake: held.retryAt };
  if ("refusal" in held) {
    const { refusal } = held;
    return end(
      self,
      transaction,
      refusal === "key_used" ? ["6201", "The signature has been used"] : faultFor[refusal],
    );
  }

  // A fault makes a transfer that has expired on its way, which the hub then refuses.
  const isStruck =
    (await strikes(self, "failed_transfer", transaction)) ||
    (await strikes(self, "rejected_payment", transaction));
  const lifetimeMs = isStruck ? -TRANSFER_MS : TRANSFER_MS;
  const deadline = Math.min(transaction.deadline, self.steps.now + lifetimeMs);
  const payeeFsp = payeeFspOf(transaction);
  const prepare = message(about(self, transaction, "transfer", payeeFsp), "POST /transfers", {
    transferId,
    payerFsp: self.id,
    payeeFsp,
    amount: transferAmount,
    ilpPacket,
    condition,
    expiration: formatInstant(deadline),
  });
  const state = extend(transaction, {
    stage: "transferring",
    paymentId: held.paymentId,
    deadline,
    // The packet is half of the record, and is not needed again.
    quote: { ...quote, ilpPacket: "" },
  });
  return { state, wake: firstInquiry(deadline), send: [prepare] };
}
