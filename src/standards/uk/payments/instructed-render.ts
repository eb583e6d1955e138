import type { Approval } from "../../../engine/approvals/approval.ts";
import { formatInstant, type Instant } from "../../../engine/clock.ts";
import {
  type Consent,
  consentStatusAt,
  hasLapsed,
  wasGranted,
} from "../../../engine/consents/consent.ts";
import type { Refusal } from "../../../engine/refusals.ts";
import type { Base } from "../call.ts";
import type { CashAccount } from "../fields.ts";
import type { Version } from "../versions.ts";
import { renderDebtor } from "./parties.ts";
import { detailsOf, type PaymentOrder } from "./product.ts";
import {
  AUTHORISED,
  AWAITING,
  named,
  paymentStanding,
  REJECTED,
  renderStanding,
  type Standing,
  type Status,
} from "./statuses.ts";

/** A product's word for each stage of its order. */
export interface OrderStatuses {
  readonly awaitingAuthorisers: Status;
  readonly notAuthorised: Status;
  readonly setUp: Status;
  readonly withdrawn: Status;
  /** For an order of one payment, once that has been attempted. */
  paid?(payment: Status): Status;
}

export async function renderConsent(base: Base, consent: Consent): Promise<object> {
  const { read, clock } = base.services.engine;
  const { cutOff = 0, Charges } = detailsOf(consent);
  const order = await read.find("order", consent.id);
  const release = await read.find("request", order?.releaseId ?? "");
  const standing = release
    ? { status: named("Consumed", "COND"), since: release.createdAt }
    : consentStanding(consent, clock.now());
  return {
    ...renderStanding(standing, base.version),
    CutOffDateTime: formatInstant(cutOff),
    Charges,
    Debtor: standing.status === REJECTED ? undefined : await refundAccount(base, consent),
  };
}

export async function renderOrder(
  base: Base,
  order: PaymentOrder,
  statuses: OrderStatuses,
): Promise<object> {
  const { read, clock } = base.services.engine;
  const { consent } = order;
  const [Account, approval] = await Promise.all([
    refundAccount(base, consent),
    read.find("approval", consent.approvalId ?? ""),
  ]);
  const isShared = approval && approval.required > 1;
  return {
    ...renderStanding(orderStanding(order, statuses, clock.now()), base.version),
    Charges: detailsOf(consent).Charges,
    Refund: Account && { Account },
    Debtor: Account,
    MultiAuthorisation: isShared ? renderApproval(approval, base.version, clock.now()) : undefined,
  };
}

/** The first authoriser's answer is enough for the client to submit the order. */
function consentStanding(consent: Consent, now: Instant): Standing {
  const since = consent.updatedAt;
  if (hasLapsed(consent, now)) return { status: REJECTED, since, refusal: endOf(consent, now) };
  return { status: consent.approvalId ? AUTHORISED : AWAITING, since };
}

function orderStanding(
  { consent, payments, createdAt }: PaymentOrder,
  statuses: OrderStatuses,
  now: Instant,
): Standing {
  const [payment] = payments;
  if (payment && statuses.paid) {
    const standing = paymentStanding(payment);
    return { ...standing, status: statuses.paid(standing.status) };
  }
  const since = Math.max(createdAt, consent.updatedAt);
  if (hasLapsed(consent, now)) {
    const status = wasGranted(consent) ? statuses.withdrawn : statuses.notAuthorised;
    return { status, since, refusal: endOf(consent, now) };
  }
  const isWaiting = consent.status === "awaiting_approval";
  return { status: isWaiting ? statuses.awaitingAuthorisers : statuses.setUp, since };
}

function endOf(consent: Consent, now: Instant): Refusal {
  const status = consentStatusAt(consent, now);
  if (status === "expired") return wasGranted(consent) ? "consent_expired" : "approval_expired";
  return status === "revoked" ? "withdrawn" : "approval_declined";
}

function renderApproval(approval: Approval, version: Version, now: Instant): object {
  const { status, required, approvedBy, deadline } = approval;
  const open =
    status === "pending" && deadline > now
      ? named("AwaitingFurtherAuthorisation", "AWAF")
      : REJECTED;
  return {
    Status: (status === "approved" ? AUTHORISED : open)[version],
    NumberRequired: required,
    NumberReceived: approvedBy.length,
    ExpirationDateTime: formatInstant(deadline),
  };
}

/** The client learns the account only if the customer was told that it would. */
async function refundAccount(base: Base, consent: Consent): Promise<CashAccount | undefined> {
  const isAllowed = detailsOf(consent).request.Data.ReadRefundAccount === "Yes";
  return isAllowed ? renderDebtor(base, consent) : undefined;
}
