import type { Instant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import { renderBillPayment } from "../bills/render.ts";
import { renderMandate } from "../mandates/render.ts";
import { renderTransaction } from "../transactions/render.ts";
import type { Resource } from "./state.ts";

/** The final representation of what a request created. */
export function renderResource(
  resource: Resource,
  subject: Payment | Consent,
  now: Instant,
): object {
  if ("purpose" in subject) return renderMandate(subject, now);
  return resource === "billPayment" ? renderBillPayment(subject) : renderTransaction(subject);
}

/** Where the resource can be read, relative to `/mm`. A bill payment is a transaction too. */
export function linkTo(resource: Resource, id: string): string {
  return resource === "mandate"
    ? `/accounts/mandatereference/${id}/debitmandates/${id}`
    : `/transactions/${id}`;
}
