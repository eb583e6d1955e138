import type { Approval } from "../../../engine/approvals/approval.ts";
import type { Instant } from "../../../engine/clock.ts";
import { type Consent, consentStatusAt, wasGranted } from "../../../engine/consents/consent.ts";
import { ballotId } from "../../../engine/consents/lifecycle.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { progressOf } from "../../../engine/orders/order.ts";
import { SETTLEMENT_CODES } from "../../../iso20022/reasons.ts";
import { detailsOf, orderOf } from "./record.ts";
import { readSettlement } from "./settlement.ts";

const FINAL = ["ACSC", "ACCC", "ACWP", "PART", "RJCT", "CANC"] as const;

export type TransactionStatus = "RCVD" | "PATC" | "ACCP" | "ACSP" | (typeof FINAL)[number];

export function isFinal(status: string): boolean {
  return FINAL.some((each) => each === status);
}

/** The status of a payment that has not been authorised in full. Undefined once it has. */
export function statusBeforeGrant(consent: Consent, now: Instant): TransactionStatus | undefined {
  if (wasGranted(consent)) return undefined;
  const status = consentStatusAt(consent, now);
  if (status === "awaiting_approval") return consent.approvalId ? "PATC" : "RCVD";
  return status === "revoked" ? "CANC" : "RJCT";
}

/**
 * Undefined once everything is paid, because only the payments say how far the money got. It leaves
 * out a cancellation that is partly authorised. The order must be read after the consent.
 */
export function statusOf(
  consent: Consent,
  order: Order,
  now: Instant,
): TransactionStatus | undefined {
  const early = statusBeforeGrant(consent, now);
  if (early) return early;
  const { waiting, cancelled, underWay, completed, failed, nextDueAt = now } = progressOf(order);
  const { standingOrder } = detailsOf(consent);
  if (cancelled > 0 && standingOrder) return "CANC";
  if (waiting > 0) return standingOrder || nextDueAt > now ? "ACCP" : "ACSP";
  if (underWay > 0) return "ACSP";
  if (cancelled > 0) return completed > 0 ? "PART" : "CANC";
  if (failed > 0) return completed > 0 ? "PART" : "RJCT";
  return undefined;
}

export async function readStatus(
  { read, clock }: Engine,
  consent: Consent,
  known?: Order,
): Promise<TransactionStatus> {
  const now = clock.now();
  const early = statusBeforeGrant(consent, now);
  if (early) return early;
  const order = known ?? (await orderOf(read, consent));
  return (
    statusOf(consent, order, now) ?? SETTLEMENT_CODES[await readSettlement(read, consent, order)]
  );
}

/** The status that a client is shown. Pass the order if the answer shows more of it. */
export async function currentStatus(
  engine: Engine,
  consent: Consent,
  order?: Order,
): Promise<TransactionStatus> {
  const status = await readStatus(engine, consent, order);
  const ballot = status === "ACCP" ? await cancellationBallot(engine, consent) : undefined;
  return ballot && isOpen(engine, ballot) ? "PATC" : status;
}

/** The approvals given so far to the latest request to cancel. */
export async function cancellationBallot(
  engine: Engine,
  consent: Consent,
): Promise<Approval | undefined> {
  const round = detailsOf(consent).cancellation?.round;
  return round ? engine.read.find("approval", ballotId(consent.id, round)) : undefined;
}

export function isOpen(engine: Engine, { status, deadline }: Approval): boolean {
  return status === "pending" && deadline > engine.clock.now();
}
