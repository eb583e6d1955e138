import type { Actor } from "../../../engine/authority.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { PaymentDraft } from "../../../engine/payments/payment.ts";
import type { Refusal } from "../../../engine/refusals.ts";
import { type IdempotencyPolicy, submitOnce } from "../../kit/submit-once.ts";
import type { Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { conditionOf } from "../wire/ilp.ts";
import { type Envelope, type Message, message, STANDARD } from "../wire/message.ts";

/** How long after a transfer's expiry the hub is first asked about it, and how often after that. */
const ASK_AFTER_MS = 5000;
const ASK_AGAIN_MS = 60_000;
const CORE_POLL_MS = 1000;

type Reservation =
  | { readonly paymentId: string }
  | { readonly refusal: Refusal | "key_used" }
  /** The provider's core has not answered yet. */
  | { readonly retryAt: Instant };

class KeyUsed extends Error {}

/** The content of a key is the id of its transfer. */
const IDEMPOTENCY: IdempotencyPolicy<string> = {
  standard: STANDARD,
  hash: (transferId) => transferId,
  same: "replay",
  refuse: () => new KeyUsed(),
};

/** Sets the money aside, once for the key. Only the transfer that used the key first gets it. */
export async function reserve(
  { services: { engine, explainLater }, steps }: Self,
  actor: Actor,
  { key, transferId }: { readonly key: string; readonly transferId: string },
  order: PaymentDraft,
): Promise<Reservation> {
  const attempt = { engine, clientId: actor.clientId, key, content: transferId };
  const result = await submitOnce(IDEMPOTENCY, attempt, (submission) =>
    engine.pay({ ...submission, actor }, order),
  ).catch((error: unknown) => {
    if (!(error instanceof KeyUsed)) throw error;
  });
  if (!result) return { refusal: "key_used" };
  const { request, declineReason } = result;
  const { refusal } = request;
  if (refusal) {
    explainLater(`${order.details.transactionRequestId ?? transferId}`, { refusal, declineReason });
    return { refusal };
  }
  if (request.status === "pending" || !request.subjectId)
    return { retryAt: steps.now + CORE_POLL_MS };
  return { paymentId: request.subjectId };
}

/** Books or releases the money. The engine keeps the first report, so its answer is the outcome. */
export async function settle(
  { services: { engine } }: Self,
  paymentId: string,
  verdict: Verdict,
): Promise<Verdict> {
  const { status } = await engine.reportOutcome(
    paymentId,
    verdict === "committed" ? "creditor_credited" : "rejected",
  );
  return status === "rejected" ? "aborted" : "committed";
}

export type Verdict = "committed" | "aborted";

export type TransferNews =
  | Message<"PUT /transfers/:id">
  | Message<"PATCH /transfers/:id">
  | Message<"PUT /transfers/:id/error">;

/** What the hub's message settles about a transfer, if anything. */
export function verdictOf(
  news: TransferNews,
  condition: string,
  hasExpired: boolean,
): Verdict | undefined {
  if (news.operation === "PUT /transfers/:id/error") {
    const { errorCode } = news.body.errorInformation;
    // A transfer that the hub has not seen can still reach it, until it has expired.
    if (errorCode === "3208") return hasExpired ? "aborted" : undefined;
    // These say that the hub could not deal with a message, and nothing about the transfer.
    return /^(2|3106)/.test(errorCode) ? undefined : "aborted";
  }
  const { transferState } = news.body;
  if (transferState === "ABORTED") return "aborted";
  const fulfilment = "fulfilment" in news.body ? news.body.fulfilment : undefined;
  const isProven = fulfilment === undefined || conditionOf(fulfilment) === condition;
  return transferState === "COMMITTED" && isProven ? "committed" : undefined;
}

export function firstInquiry(expiration: Instant): Instant {
  return expiration + ASK_AFTER_MS;
}

/** Asks the hub how a transfer ended, less and less often as the transfer grows older. */
export function inquire(
  self: Self,
  { id, thread }: Pick<Envelope, "id" | "thread">,
  expiration: Instant,
): Change<never> {
  const { now } = self.steps;
  const envelope = { source: self.id, destination: self.scheme.hubId, id, thread };
  return {
    wake: now + Math.max(ASK_AGAIN_MS, (now - expiration) / 2),
    send: [message(envelope, "GET /transfers/:id", undefined)],
  };
}
