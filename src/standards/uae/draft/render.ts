import type { Instant } from "../../../engine/clock.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Limits, Tally } from "../../../engine/limits.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import { detailsOf } from "../consents/record.ts";
import { standingOf } from "../consents/standing.ts";
import { renderAmount } from "../fields.ts";
import { paymentDetailsOf } from "../payments/order.ts";
import { paymentStandingOf } from "../payments/resource.ts";
import type { ConsentData } from "./schemas.ts";

export function renderConsent(consent: PaymentConsent, now: Instant): object {
  const request = detailsOf(consent).request as ConsentData;
  const { status, since, createdAt, inPeriod } = standingOf(consent, now);
  const most = sum(Object.values(consent.limits.parts ?? {}).map(mostUnder));
  return {
    ...request,
    ConsentStatus: status,
    ConsentStatusUpdateDateTime: since,
    CreationDateTime: createdAt,
    IsPayByAccount: request.ControlParameters.IsPayByAccount ?? false,
    PaymentConsumption: {
      MaximumCumulativeNumberOfPayments: most.count,
      MaximumCumulativeValueOfPayments: renderAmount(most.value).Amount,
      CumulativeNumberOfPayments: consent.usage.count,
      CumulativeValueOfPayments: renderAmount(consent.usage.value).Amount,
      CumulativeNumberOfPaymentsPerPeriod: inPeriod?.count,
      CumulativeValueOfPaymentsPerPeriod: inPeriod && renderAmount(inPeriod.value).Amount,
    },
  };
}

export function renderPayment(payment: Payment): object {
  const { identity, status, since, createdAt, charges, rejection } = paymentStandingOf(payment);
  return {
    ...identity,
    PaymentStatus: status,
    PaymentStatusUpdateDateTime: since,
    PaymentStatusDetail: rejection && {
      Reason: { Code: rejection.code, Detail: rejection.name },
      Message: rejection.message,
    },
    CreationDateTime: createdAt,
    DebtorCharges: charges,
    ...paymentDetailsOf(payment).request,
  };
}

/** The totals that a part states or, where it states none, those that follow from it. */
function mostUnder({ maxCount, maxValue, fixedAmount = 0n, schedule }: Limits): Tally {
  const listed = schedule && sum(schedule.map(({ amount }) => ({ count: 1, value: amount })));
  const count = maxCount ?? listed?.count ?? 0;
  return { count, value: maxValue ?? listed?.value ?? fixedAmount * BigInt(count) };
}

function sum(tallies: readonly Tally[]): Tally {
  return tallies.reduce(
    (total, { count, value }) => ({ count: total.count + count, value: total.value + value }),
    { count: 0, value: 0n },
  );
}
