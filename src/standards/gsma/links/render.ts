import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { fieldsOf } from "../consents.ts";
import { renderDates } from "../transactions/render.ts";

export function renderLink(consent: PaymentConsent): object {
  return {
    linkReference: consent.id,
    status: consent.status === "active" ? "active" : "inactive",
    ...fieldsOf(consent),
    ...renderDates(consent),
  };
}
