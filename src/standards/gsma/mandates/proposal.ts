import { type CalendarDate, endOfDay, startOfDay } from "../../../engine/calendar.ts";
import type { ConsentProposal, PaymentTerms } from "../../../engine/consents/consent.ts";
import { parseAmount } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import { isDate, isDateTime } from "../../../http/validation.ts";
import { limitOf } from "./frequencies.ts";
import type { MandateBody } from "./schemas.ts";

const EARLIEST_DATE = "1900-01-01";

/** Translates a mandate into the engine's terms, and keeps its own fields as the details. */
export function toProposal(
  { mandateStatus, currency: _, ...body }: MandateBody,
  { timeZone, creditorIds }: Pick<PaymentTerms, "timeZone" | "creditorIds">,
): ConsentProposal {
  const startDate = readDate(body.startDate, "startDate");
  const endDate = body.endDate === undefined ? undefined : readDate(body.endDate, "endDate");
  if (endDate && endDate < startDate) {
    throw new Problem("malformed", "must not be before startDate", "endDate");
  }
  const numberOfPayments =
    body.numberOfPayments === undefined ? undefined : Number(body.numberOfPayments);
  const frequency = body.frequencyType && limitOf(body.frequencyType, startDate);
  return {
    terms: {
      validFrom: startOfDay(startDate, timeZone),
      validUntil: endDate === undefined ? undefined : endOfDay(endDate, timeZone),
      timeZone,
      creditorIds,
      limits: {
        maxAmount: body.amountLimit === undefined ? undefined : parseAmount(body.amountLimit),
        maxCount: numberOfPayments,
        periods: frequency && { frequency },
      },
    },
    suspended: mandateStatus === "inactive",
    details: { kind: "mandate", ...body, startDate, endDate, numberOfPayments },
  };
}

function readDate(text: string, field: string): CalendarDate {
  if (!(isDate(text) || isDateTime(text)) || text < EARLIEST_DATE) {
    throw new Problem(
      "malformed",
      `must be a date such as 2030-01-31, from ${EARLIEST_DATE} on`,
      field,
    );
  }
  return text.slice(0, 10);
}
