import type { CallbackFormat } from "../../../delivery/sender.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import type { Announcer, Event, Notice } from "../../../engine/events.ts";
import { standingOf } from "../../../engine/instructions/instruction.ts";
import type { RecordView } from "../../../engine/write/workspace.ts";
import { derivedId } from "../call.ts";
import { detailsOf } from "../payments/record.ts";
import { isFinal, statusOf, type TransactionStatus } from "../payments/status.ts";
import { STANDARD } from "../settings.ts";
import type { Subscription } from "./subscription.ts";

/** A notice for a client that has asked for one of the topics. */
export function noticeFor(
  subscription: Subscription | undefined,
  topics: readonly string[],
  { clientId, resourceId, at }: { clientId: string; resourceId: string; at: number },
  body: Details,
): Notice[] {
  if (!subscription?.topics.some((topic) => topics.includes(topic))) return [];
  // The same in each attempt, so that the receiver can tell a repeat.
  const requestId = derivedId(JSON.stringify(body), `${at}`);
  const { address } = subscription;
  return [{ standard: STANDARD, clientId, resourceId, address, message: { requestId, body } }];
}

export function topicsOf(isLast: boolean): string[] {
  return isLast ? ["PROCESS", "LAST"] : ["PROCESS"];
}

/** Tells of each change of a payment's `transactionStatus`. */
export const announce: Announcer = (event, records) => {
  const { resourceKind, resourceId, createdAt: at } = event;
  if (resourceKind !== "consent" && resourceKind !== "approval") return [];
  const id =
    resourceKind === "consent" ? resourceId : records.get("approval", resourceId).subjectId;
  const consent = records.find("consent", id);
  if (consent?.standard !== STANDARD) return [];
  const { subscription } = detailsOf(consent).wishes;
  const status = subscription && statusReached(event, consent, records);
  if (!status) return [];
  const about = { clientId: consent.clientId, resourceId: id, at };
  const body = { paymentId: id, transactionStatus: status };
  return noticeFor(subscription, topicsOf(isFinal(status)), about, body);
};

function statusReached(
  { resourceKind, resourceId, type, data, createdAt }: Event,
  consent: Consent,
  records: RecordView,
): TransactionStatus | undefined {
  const status = statusOf(consent, createdAt);
  if (resourceKind === "consent") {
    return changesStatus(type, consent) ? status : undefined;
  }
  // A vote is announced before it is counted.
  const { approvedBy, required, terms } = records.get("approval", resourceId);
  const isFirstOfSeveral = data?.decision === "approve" && approvedBy.length === 0 && required > 1;
  if (isFirstOfSeveral) return "PATC";
  const isCancellationDropped = terms.action === "revoke" && ["declined", "expired"].includes(type);
  return isCancellationDropped && approvedBy.length > 0 && !isFinal(status) ? status : undefined;
}

function changesStatus(type: string, consent: Consent): boolean {
  const { waiting, cancelled, underWay } = standingOf(consent);
  const { isDated, standingOrder } = detailsOf(consent);
  if (type === "ran") return isDated && waiting === 0 && underWay > 0;
  // A revocation cannot stop what is on the rails. The final status then comes with their word,
  // unless it is that of a standing order, which was CANC at once.
  if (type === "revoked") return cancelled > 0;
  if (type === "settled") return !(standingOrder && cancelled > 0);
  return type === consent.status && consent.formerStatus !== undefined;
}

/** Resource Status Notification Service, 6.1. */
export const formatCallback: CallbackFormat = ({ message: { requestId, body } }) => ({
  method: "POST",
  headers: { "content-type": "application/json", "x-request-id": `${requestId}` },
  body: JSON.stringify(body),
});
