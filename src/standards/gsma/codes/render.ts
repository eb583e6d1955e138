import type { Instant } from "../../../engine/clock.ts";
import {
  type Consent,
  type ConsentStatus,
  consentStatusAt,
  ifToPay,
} from "../../../engine/consents/consent.ts";
import { fieldsOf } from "../consents.ts";
import { renderDates } from "../transactions/render.ts";
import type { CodeState } from "./schemas.ts";

/** The standard has no state for a redeemed code, so it shows as expired. */
export const STATUSES_OF: Record<CodeState, readonly ConsentStatus[]> = {
  active: ["active"],
  expired: ["expired", "finished"],
  cancelled: ["revoked"],
};

export function renderCode(consent: Consent, now: Instant): object {
  const status = consentStatusAt(consent, now);
  const [codeState] = Object.entries(STATUSES_OF).find(([, all]) => all.includes(status)) ?? [];
  const currency = ifToPay(consent)?.currency;
  return { codeState, currency, ...fieldsOf(consent), ...renderDates(consent) };
}
