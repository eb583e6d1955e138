import { dateAt, endOfDay, startOfDay } from "../../../engine/calendar.ts";
import { type Consent, consentStatusAt, wasGranted } from "../../../engine/consents/consent.ts";
import type { PeriodLimit } from "../../../engine/limits.ts";
import { type Client, isStrict } from "../../../security/clients.ts";
import { ANSWER_WITHIN_MS, type Base, TIME_ZONE } from "../call.ts";
import { badRequest } from "../errors.ts";
import { toPayable } from "../payments/amounts.ts";
import type { ConsentRequest, ControlParameters } from "../payments/messages.ts";
import { renderDebtor, toPayee } from "../payments/parties.ts";
import type { Draft, Mount } from "../payments/product.ts";
import {
  AUTHORISED,
  AWAITING,
  named,
  REJECTED,
  renderStanding,
  type Standing,
} from "../payments/statuses.ts";
import { settingsOf } from "../settings.ts";
import { toPeriodLimit } from "./periods.ts";

const ROOT = "Data.ControlParameters";

export async function draftConsent(
  base: Base,
  { Data }: ConsentRequest,
  client: Client,
): Promise<Draft> {
  const control = Data.ControlParameters as ControlParameters;
  const {
    MaximumIndividualAmount: most,
    PeriodicLimits = [],
    ValidFromDateTime,
    ValidToDateTime,
  } = control;
  const { CreditorAccount } = Data.Initiation;
  refuseSupplement(control, ROOT);
  if (!CreditorAccount) checkMayPayAnyone(control, client);

  const now = base.services.engine.clock.now();
  const today = dateAt(now, TIME_ZONE);
  // The standard disregards the time of day in both.
  const [from = today, to] = [ValidFromDateTime, ValidToDateTime].map((each) => each?.slice(0, 10));
  const start = [from, today].sort()[1] ?? today;
  if (to && to < start)
    throw badRequest(
      "Field.InvalidDate",
      `${ROOT}.ValidToDateTime`,
      "must not be before the first day",
    );

  const currency = (most ?? PeriodicLimits[0])?.Currency ?? "GBP";
  const periods = PeriodicLimits.map((limit, index): [string, PeriodLimit] => {
    const path = `${ROOT}.PeriodicLimits[${index}]`;
    const period = toPeriodLimit(limit, toPayable(limit, path, currency), start);
    if (period) return [`PeriodicLimits[${index}]`, period];
    throw badRequest("Field.Invalid", `${path}.PeriodAlignment`, "must be Consent for a fortnight");
  });
  return {
    currency,
    terms: {
      validFrom: Math.max(now, startOfDay(start, TIME_ZONE)),
      validUntil: to ? endOfDay(to, TIME_ZONE) : undefined,
      timeZone: TIME_ZONE,
      limits: {
        maxAmount: most && toPayable(most, `${ROOT}.MaximumIndividualAmount`).amount,
        periods: Object.fromEntries(periods),
      },
    },
    payees: CreditorAccount ? [await toPayee(base, Data.Initiation, currency)] : [],
    // VRP Profile, Multiple Authorisation.
    needsSoleApprover: true,
    approveBy: now + ANSWER_WITHIN_MS,
    details: {},
  };
}

/** Supplementary data may narrow a consent or a payment, so what is not understood must be refused. */
export function refuseSupplement(
  { SupplementaryData = {} }: { SupplementaryData?: object },
  path: string,
): void {
  if (Object.keys(SupplementaryData).length > 0)
    throw badRequest("Field.Unexpected", `${path}.SupplementaryData`, "must be empty");
}

/** VRP Profile, Deferred specification of CreditorAccount. */
function checkMayPayAnyone({ VRPType }: ControlParameters, client: Client): void {
  const path = "Data.Initiation.CreditorAccount";
  if (VRPType.includes("UK.OBIE.VRPType.Sweeping"))
    throw badRequest("Field.Expected", path, "is required for sweeping");
  if (!(settingsOf(client).anyCreditor ?? !isStrict(client)))
    throw badRequest("Field.Expected", path, "is required of this client");
}

export async function renderConsent(mount: Mount, consent: Consent): Promise<object> {
  return {
    ...renderStanding(standingOf(mount, consent), mount.version),
    DebtorAccount: wasGranted(consent) ? await renderDebtor(mount, consent) : undefined,
  };
}

function standingOf({ services, prefix }: Mount, consent: Consent): Standing {
  const { updatedAt: since, validUntil = since, approveBy = since } = consent;
  // v3.1.9, under /vrp, has these two statuses. v3.1.11, under /pisp, does not.
  const [revoked, expired] =
    prefix === "/vrp" ? ["Revoked", "Expired"] : ["Rejected", "Authorised"];
  switch (consentStatusAt(consent, services.engine.clock.now())) {
    case "awaiting_approval":
      return { status: AWAITING, since };
    case "rejected":
      return { status: REJECTED, since, refusal: "approval_declined" };
    case "revoked":
      return { status: named(revoked, "CANC"), since, refusal: "withdrawn" };
    case "expired":
      return wasGranted(consent)
        ? { status: named(expired, "EXPD"), since: validUntil }
        : { status: REJECTED, since: approveBy, refusal: "approval_expired" };
    default:
      return { status: AUTHORISED, since };
  }
}
