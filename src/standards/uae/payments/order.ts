import { hash } from "node:crypto";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import type { Amount } from "../../../engine/money.ts";
import type { Payment, PaymentOrder } from "../../../engine/payments/payment.ts";
import { wrongToken } from "../call.ts";
import { type Charge, chargesFor } from "../charges.ts";
import { detailsOf, engineIdOf, type Part } from "../consents/record.ts";
import { keyOfIban, type Payee } from "../parties.ts";
import { CURRENCY, type Platform } from "../version.ts";

/** A payment request of any version, checked and in the engine's terms. */
export interface Instruction {
  readonly amount: Amount;
  readonly part: Part;
  readonly payee: Payee;
  /** For the creditor's statement. */
  readonly description?: string;
  /** The fields that the payment's resource plays back. */
  readonly request: Details;
  /** The message without what differs each time that it is sent. A retry must repeat it. */
  readonly content: unknown;
}

export type PaymentDetails = {
  readonly version: string;
  readonly consentId: string;
  readonly request: Details;
  readonly charges: readonly Charge[];
};

export function paymentDetailsOf({ details }: Payment): PaymentDetails {
  return details as PaymentDetails;
}

export function checkConsentId(consent: Consent, named: string): void {
  if (engineIdOf(named) !== consent.id)
    throw wrongToken("is not for the consent in Data.ConsentId");
}

/** The engine holds the order to the consent's limits, inside the write. */
export function orderFor(
  { services }: Platform,
  consent: Consent,
  { amount, part, payee, description, request }: Omit<Instruction, "content">,
): PaymentOrder {
  const { version, consentId, parts } = detailsOf(consent);
  const { type = part, executeAt } = parts[part] ?? {};
  const { fee, charges } = chargesFor(services.tariff, type, amount);
  if (!consent.accountId) throw new Error("A consent that has a token has no account");
  return {
    debtorId: consent.accountId,
    creditorId: payee.accountId,
    creditorKey: keyOfIban(payee.iban),
    creditorName: payee.name.en,
    amount,
    currency: CURRENCY,
    fee,
    consentId: consent.id,
    part,
    executeAt,
    keepsRejection: true,
    category: type,
    description,
    details: { version, consentId, request, charges } satisfies PaymentDetails,
  };
}

/** The same for the same content, in whatever order its properties were written. */
export function fingerprintOf(content: unknown): string {
  const sorted = (_key: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value;
  return hash("sha256", JSON.stringify(content, sorted), "base64url");
}
