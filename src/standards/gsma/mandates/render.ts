import type { Instant } from "../../../engine/clock.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { consentStatusAt } from "../../../engine/consents/consent.ts";
import { fieldsOf } from "../consents.ts";
import { renderDates } from "../transactions/render.ts";

export function renderMandate(consent: PaymentConsent, now: Instant): object {
  return {
    mandateReference: consent.id,
    mandateStatus: consentStatusAt(consent, now) === "active" ? "active" : "inactive",
    currency: consent.currency,
    ...fieldsOf(consent),
    ...renderDates(consent),
  };
}
