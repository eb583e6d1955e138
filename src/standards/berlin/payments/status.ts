import type { Approval } from "../../../engine/approvals/approval.ts";
import type { Instant } from "../../../engine/clock.ts";
import { type Consent, consentStatusAt } from "../../../engine/consents/consent.ts";
import { ballotId } from "../../../engine/consents/lifecycle.ts";
import type { Engine } from "../../../engine/engine.ts";
import { standingOf } from "../../../engine/instructions/instruction.ts";
import { detailsOf } from "./record.ts";

const FINAL = ["ACSC", "ACCC", "PART", "RJCT", "CANC"] as const;

export type TransactionStatus = "RCVD" | "PATC" | "ACCP" | "ACSP" | (typeof FINAL)[number];

export function isFinal(status: string): boolean {
  return FINAL.some((each) => each === status);
}

/** The status by the consent alone, which leaves out a cancellation that is partly authorised. */
export function statusOf(consent: Consent, now: Instant): TransactionStatus {
  const status = consentStatusAt(consent, now);
  if (status === "awaiting_approval") return consent.approvalId ? "PATC" : "RCVD";
  if (status === "rejected" || status === "expired") return "RJCT";
  const { waiting, cancelled, underWay, completed, failed, nextDueAt = now } = standingOf(consent);
  const { standingOrder, isCredited } = detailsOf(consent);
  if (cancelled > 0 && standingOrder) return "CANC";
  if (waiting > 0) return standingOrder || nextDueAt > now ? "ACCP" : "ACSP";
  if (underWay > 0) return "ACSP";
  if (cancelled > 0) return completed > 0 ? "PART" : "CANC";
  if (failed > 0) return completed > 0 ? "PART" : "RJCT";
  return isCredited ? "ACCC" : "ACSC";
}

export async function currentStatus(engine: Engine, consent: Consent): Promise<TransactionStatus> {
  const status = statusOf(consent, engine.clock.now());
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
