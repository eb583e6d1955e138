import type { Actor } from "../../../engine/authority.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { PaymentDraft } from "../../../engine/payments/payment.ts";
import type { Refusal } from "../../../engine/refusals.ts";
import { finalOutcomeOf, takeReport } from "../../../rails/reports.ts";
import { type IdempotencyPolicy, submitOnce } from "../../kit/submit-once.ts";
import type { Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { type Envelope, message, STANDARD } from "../wire/message.ts";
import type { Verdict } from "./verdict.ts";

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

/** Books or releases the money. The first report counts, so the answer may differ from `verdict`. */
export async function settle(
  { services }: Self,
  paymentId: string,
  verdict: Verdict,
): Promise<Verdict> {
  const outcome = verdict === "committed" ? "creditor_credited" : "rejected";
  const { status } = await takeReport(services, paymentId, { by: "switch", outcome });
  return status === "rejected" ? "aborted" : "committed";
}

/** How the payment has ended, if it has. The operator may end it when the hub stays silent. */
export async function findVerdict(
  { services }: Self,
  paymentId: string,
): Promise<Verdict | undefined> {
  const payment = await services.engine.read.find("payment", paymentId);
  const outcome = payment && finalOutcomeOf(payment);
  return outcome && (outcome === "completed" ? "committed" : "aborted");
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
