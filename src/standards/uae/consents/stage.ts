import { inCurrency } from "../../../engine/accounts/directory.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Limits } from "../../../engine/limits.ts";
import type { Amount } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import { chargesFor } from "../charges.ts";
import { accountsAt, keyOfIban } from "../parties.ts";
import { CURRENCY, type Sender, STANDARD, TIME_ZONE, type Version } from "../version.ts";
import { linkToBase } from "./groups.ts";
import { PERIOD, type Plan } from "./plan.ts";
import { type ConsentDetails, engineIdOf } from "./record.ts";
import { changeSubscription } from "./subscription.ts";

/** An unknown debtor is accepted like any other: nobody can agree, and the client learns nothing. */
export async function stageConsent(sender: Sender, version: Version, plan: Plan): Promise<Consent> {
  const { services, client, now } = sender;
  const { engine } = services;
  const { debtor, payees, validUntil, approveBy, needsSoleApprover } = plan;
  const creditorKeys = payees.map(({ iban }) => keyOfIban(iban));
  if (debtor && creditorKeys.includes(keyOfIban(debtor.iban))) {
    throw new Problem("malformed", "must differ from DebtorAccount", "CreditorAccount");
  }
  const account = debtor && inCurrency(await accountsAt(engine.read, debtor.iban), CURRENCY);
  const parts = Object.entries(plan.allowances).map(([part, { limits }]) => [part, limits]);
  const details = await detailsFor(sender, version, plan);
  if (plan.baseConsentId) await linkToBase(sender, plan.consentId, plan.baseConsentId);
  const { subject } = await engine.stageConsent(
    {
      actor: { clientId: client.id, trusted: false },
      standard: STANDARD,
      notify: false,
      details: {},
    },
    {
      id: engineIdOf(plan.consentId),
      purpose: "payments",
      currency: CURRENCY,
      accountChoices: debtor && (account ? [account.id] : []),
      needsSoleApprover,
      approveBy,
      terms: {
        validFrom: now,
        validUntil,
        timeZone: TIME_ZONE,
        // A file stands alone, and its instructions name no part.
        limits: plan.allowances.file?.limits ?? { parts: Object.fromEntries(parts) },
        ...(payees.length > 0 && {
          creditorKeys,
          creditorIds: payees.map(({ accountId }) => accountId),
        }),
      },
      details,
    },
  );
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
