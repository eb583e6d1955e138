import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import {
  type ConsentStatus,
  consentStatusAt,
  wasGranted,
} from "../../../engine/consents/consent.ts";
import { currentTally, type Tally, usageOfPart } from "../../../engine/limits.ts";
import { PERIOD } from "./plan.ts";

const nameFor = {
  awaiting_approval: "AwaitingAuthorization",
  active: "Authorized",
  suspended: "Suspended",
  rejected: "Rejected",
  revoked: "Revoked",
  expired: "Expired",
  finished: "Finished",
} as const satisfies Record<ConsentStatus, string>;

/** Where a consent stands, in the words that the versions share. */
export interface Standing {
  readonly status: (typeof nameFor)[ConsentStatus];
  readonly since: string;
  readonly createdAt: string;
  /** What has been used in the current period, if the consent has periods. */
  readonly inPeriod?: Tally;
}

export function standingOf(consent: PaymentConsent, now: Instant): Standing {
  const { limits, usage, timeZone, validUntil, approveBy, updatedAt } = consent;
  const status = consentStatusAt(consent, now);
  const deadline = wasGranted(consent) ? validUntil : approveBy;
  const period = limits.parts?.multi?.periods?.[PERIOD];
  return {
    status: nameFor[status],
    since: formatInstant(status === "expired" ? (deadline ?? updatedAt) : updatedAt),
    createdAt: formatInstant(consent.createdAt),
    inPeriod:
      period && currentTally(usageOfPart(usage, "multi"), PERIOD, period, { at: now, timeZone }),
  };
}
