import type { Consent } from "../../../engine/consents/consent.ts";
import type { Limits } from "../../../engine/limits.ts";
import type { Amount } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import type { ConsentPlan } from "../../kit/staging.ts";
import { stageConsent } from "../../kit/staging.ts";
import { submissionOf } from "../../kit/submit-once.ts";
import { chargesFor } from "../charges.ts";
import { routingOf } from "../parties.ts";
import { CURRENCY, type Sender, STANDARD, TIME_ZONE, type Version } from "../version.ts";
import { linkToBase } from "./groups.ts";
import { PERIOD, type Plan } from "./plan.ts";
import { type ConsentDetails, engineIdOf } from "./record.ts";
import { changeSubscription } from "./subscription.ts";

export async function stagePlan(sender: Sender, version: Version, plan: Plan): Promise<Consent> {
  const { services, client, now } = sender;
  const { consentId, baseConsentId, debtor, validUntil, approveBy, needsSoleApprover } = plan;
  const parts = Object.entries(plan.allowances).map(([part, { limits }]) => [part, limits]);
  // A file stands alone, and its instructions name no part.
  const limits = plan.allowances.file?.limits ?? { parts: Object.fromEntries(parts) };
  const wanted: ConsentPlan = {
    id: engineIdOf(consentId),
    purpose: "payments",
    currency: CURRENCY,
    debtor: debtor && { type: "iban", value: debtor.iban },
    payees: plan.payees.map(routingOf),
    needsSoleApprover,
    approveBy,
    terms: { validFrom: now, validUntil, timeZone: TIME_ZONE, limits },
    details: await detailsFor(sender, version, plan),
  };
  const submission = submissionOf(STANDARD, client.id);
  const { subject } = await stageConsent(services.engine, submission, wanted, {
    paysItself: () => new Problem("malformed", "must differ from DebtorAccount", "CreditorAccount"),
    storeFirst: baseConsentId ? () => linkToBase(sender, consentId, baseConsentId) : undefined,
  });
  if (!subject) throw new Problem("conflict", "has been used already", "ConsentId");
  return subject;
}

async function detailsFor(sender: Sender, version: Version, plan: Plan): Promise<ConsentDetails> {
  const { consentId, baseConsentId, request, payees, webhook } = plan;
  const parts = Object.entries(plan.allowances).map(([part, { limits, ...details }]) => {
    const largest = largestPayment(limits);
    const price = largest ? chargesFor(sender.services.tariff, details.type, largest) : undefined;
    return [part, { ...details, charges: price?.charges }];
  });
  return {
    version: version.name,
    consentId,
    baseConsentId,
    request,
    payees,
    parts: Object.fromEntries(parts),
    webhook: webhook && (await changeSubscription(sender, webhook))(undefined),
  };
}

function largestPayment({
  fixedAmount,
  maxAmount,
  maxValue,
  periods,
  schedule,
}: Limits): Amount | undefined {
  const scheduled = schedule
    ?.map(({ amount }) => amount)
    .sort((one, other) => Number(other - one))[0];
  return fixedAmount ?? scheduled ?? maxAmount ?? periods?.[PERIOD]?.maxValue ?? maxValue;
}
