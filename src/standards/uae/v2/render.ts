import type { Instant } from "../../../engine/clock.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Charge } from "../charges.ts";
import { detailsOf } from "../consents/record.ts";
import { standingOf } from "../consents/standing.ts";
import { renderAmount } from "../fields.ts";
import { paymentDetailsOf } from "../payments/order.ts";
import type { Rejection } from "../payments/refusals.ts";
import { paymentStandingOf } from "../payments/resource.ts";

export function renderConsent(consent: PaymentConsent, now: Instant): object {
  const { request, parts, revokedBy = "LFI" } = detailsOf(consent);
  const { status, since, createdAt, inPeriod } = standingOf(consent, now);
  return {
    ...request,
    Status: status === "Finished" ? "Consumed" : status,
    RevokedBy: status === "Revoked" ? revokedBy : undefined,
    StatusUpdateDateTime: since,
    CreationDateTime: createdAt,
    Charges: renderCharges(Object.values(parts).flatMap(({ charges = [] }) => charges)),
    PaymentConsumption: {
      CumulativeNumberOfPayments: consent.usage.count,
      CumulativeValueOfPayments: renderAmount(consent.usage.value),
      CumulativeNumberOfPaymentsInCurrentPeriod: inPeriod?.count,
      CumulativeValueOfPaymentsInCurrentPeriod: inPeriod && renderAmount(inPeriod.value),
    },
  };
}

export function renderPayment(payment: Payment): object {
  const { identity, status, since, createdAt, charges, rejection } = paymentStandingOf(payment);
  return {
    ...identity,
    Status: status,
    StatusUpdateDateTime: since,
    RejectReasonCode: rejection && renderRejection(rejection),
    CreationDateTime: createdAt,
    Charges: renderCharges(charges),
    ...paymentDetailsOf(payment).request,
  };
}

export function renderRejection({ code, message }: Rejection): object[] {
  return [{ Code: `LFI.${code}`, Message: message }];
}

function renderCharges(charges: readonly Charge[]): object[] | undefined {
  if (charges.length === 0) return undefined;
  return charges.map((charge) => ({ ChargeBearer: "BorneByDebtor", ...charge }));
}
