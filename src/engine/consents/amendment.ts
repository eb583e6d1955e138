import { mayActAlone, mayRead } from "../authority.ts";
import { addCharge, NO_USAGE, type Usage } from "../limits.ts";
import { countedAmountOf } from "../payments/fees.ts";
import { COUNTED_STATUSES } from "../payments/payment.ts";
import type { Refusal } from "../refusals.ts";
import { completed, type Outcome, type RequestContext, refused } from "../requests.ts";
import { grantorsFor } from "../standing.ts";
import type { Workspace } from "../write/workspace.ts";
import {
  type ConsentProposal,
  isWithin,
  mayUseConsent,
  type PaymentConsent,
  type PaymentTerms,
  termsOf,
} from "./consent.ts";
import {
  accountOf,
  askSignatories,
  endIfGrantorsLeft,
  getPaymentConsent,
  isOpen,
  moveConsent,
  revokeConsent,
} from "./lifecycle.ts";

export interface Amendment extends ConsentProposal {
  /** The revision on which the change was made. */
  readonly revision: number;
}

/** Any party may narrow or suspend a consent. Widening it takes the same authority as granting it. */
export function requestAmendment(
  work: Workspace,
  context: RequestContext,
  id: string,
  amendment: Amendment,
): Outcome {
  const { actor } = context;
  endIfGrantorsLeft(work, id);
  const consent = getPaymentConsent(work, id);
  const account = accountOf(work, consent);
  const parties = [account.id, ...(consent.creditorIds ?? [])].map((a) => work.get("account", a));
  if (!mayRead(actor, account) && !parties.some((each) => mayUseConsent(actor, consent, each))) {
    return refused("not_permitted");
  }
  const resumes = consent.status !== "active" && !amendment.suspended;
  const widens = resumes || !isWithin(amendment.terms, consent);
  if (!widens && isWithin(consent, amendment.terms) && !isOpen(work, consent)) {
    // Nothing is left to suspend, but a consent that is still waiting must not come to life.
    if (consent.status === "awaiting_approval") revokeConsent(work, id);
    return completed(id);
  }
  const refusal = findAmendmentRefusal(work, consent, amendment.revision);
  if (refusal) return refused(refusal, id);
  if (widens && !mayActAlone(actor, account)) {
    const { deadline } = askSignatories(work, context, consent, amendment, "amend");
    return { status: "pending", subjectId: id, deadline };
  }
  const grantedBy = widens ? grantorsFor(actor, account) : consent.grantedBy;
  amendConsent(work, { ...consent, grantedBy }, amendment);
  return completed(id);
}

export function findAmendmentRefusal(
  work: Workspace,
  consent: PaymentConsent,
  revision: number,
): Refusal | undefined {
  if (!isOpen(work, consent)) return "consent_not_open";
  return consent.revision === revision ? undefined : "consent_changed";
}

export function amendConsent(
  work: Workspace,
  consent: PaymentConsent,
  proposal: ConsentProposal,
): void {
  const terms = termsOf(proposal.terms);
  const amended = {
    ...consent,
    ...terms,
    usage: recount(work, consent.id, terms),
    details: proposal.details,
    revision: consent.revision + 1,
    updatedAt: work.now,
  };
  work.put("consent", amended);
  work.emit("consent", amended, "amended");
  const status = proposal.suspended ? "suspended" : "active";
  if (status !== consent.status) moveConsent(work, amended, status);
}

/** New periods start from what was really paid in them, so a change cannot reset an allowance. */
function recount(work: Workspace, id: string, { limits, timeZone }: PaymentTerms): Usage {
  return work
    .paymentsUnder(id)
    .filter(({ status }) => COUNTED_STATUSES.includes(status))
    .map((payment) => ({
      amount: countedAmountOf(payment),
      at: payment.scheduledAt ?? payment.chargedAt ?? work.now,
      timeZone,
      part: payment.part,
    }))
    .sort((one, other) => one.at - other.at)
    .reduce((usage, charge) => addCharge(limits, usage, charge), NO_USAGE);
}
