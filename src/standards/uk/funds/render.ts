import { formatInstant, type Instant } from "../../../engine/clock.ts";
import { type Consent, consentStatusAt, wasGranted } from "../../../engine/consents/consent.ts";
import type { ConsentDetails } from "../call.ts";
import type { CashAccount } from "../fields.ts";
import { AUTHORISED, AWAITING, named, REJECTED, type Status } from "../payments/statuses.ts";
import type { Version } from "../versions.ts";

export type FundsConsentDetails = ConsentDetails & {
  /** As the client wrote it, so that every version returns the same. */
  readonly request: { readonly DebtorAccount: CashAccount; readonly ExpirationDateTime?: string };
};

const REVOKED = named("Revoked", "CANC");

type Standing = Status & {
  readonly reason?: [code: string, description: string];
  readonly since?: Instant;
};

export function renderFundsConsent(consent: Consent, version: Version, now: Instant): object {
  const { reason, since = consent.updatedAt, ...status } = standingOf(consent, now);
  const explained = reason && version !== "v3.1";
  return {
    ConsentId: consent.id,
    CreationDateTime: formatInstant(consent.createdAt),
    Status: status[version],
    StatusReason: explained
      ? [{ StatusReasonCode: reason[0], StatusReasonDescription: reason[1] }]
      : undefined,
    StatusUpdateDateTime: formatInstant(since),
    ...(consent.details as FundsConsentDetails).request,
  };
}

function standingOf(consent: Consent, now: Instant): Standing {
  const { validUntil, approveBy } = consent;
  switch (consentStatusAt(consent, now)) {
    case "awaiting_approval":
      return AWAITING;
    case "rejected":
      return { ...REJECTED, reason: ["U037", "The customer did not agree"] };
    case "revoked":
      return REVOKED;
    case "expired":
      // v3.1 has no status for this: the consent stays authorised and is refused.
      if (wasGranted(consent)) return { ...AUTHORISED, "v4.0": "EXPD", since: validUntil };
      if (approveBy === validUntil) return { ...REJECTED, "v4.0": "EXPD", since: validUntil };
      return {
        ...REJECTED,
        reason: ["U036", "The customer did not answer in time"],
        since: approveBy,
      };
    default:
      return AUTHORISED;
  }
}
