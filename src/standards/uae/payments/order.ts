import type { Consent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import type { InstructionOrder } from "../../../engine/instructions/instruction.ts";
import type { Amount } from "../../../engine/money.ts";
import type { Payment, PaymentOrder } from "../../../engine/payments/payment.ts";
import { wrongToken } from "../call.ts";
import { type Charge, chargesFor } from "../charges.ts";
import { detailsOf, type Part } from "../consents/record.ts";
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
  if (named.toLowerCase() !== detailsOf(consent).consentId.toLowerCase())
    throw wrongToken("is not for the consent in Data.ConsentId");
}

/** The engine holds the order to the consent's limits, inside the write. */
export function orderFor(
  platform: Platform,
  consent: Consent,
  instruction: Instruction,
): PaymentOrder {
  const { version, consentId } = detailsOf(consent);
  const { transfer, charges } = transferFor(platform, consent, instruction);
  if (!consent.accountId) throw new Error("A consent that has a token has no account");
  return {
    debtorId: consent.accountId,
    consentId: consent.id,
    part: instruction.part,
    keepsRejection: true,
    details: { version, consentId, request: instruction.request, charges } satisfies PaymentDetails,
    ...transfer,
  };
}

/** What a payment of its own and a transfer in a file have in common. */
export function transferFor(
  { services }: Platform,
  consent: Consent,
  { amount, part, payee, description }: Omit<Instruction, "request" | "content">,
): {
  transfer: Omit<InstructionOrder, "details" | "debtorId" | "series">;
  charges: readonly Charge[];
} {
  const { type = part, executeAt, charges: agreed } = detailsOf(consent).parts[part] ?? {};
  const { fee, charges } = chargesFor(services.tariff, type, amount, agreed);
  const transfer = {
    creditorId: payee.accountId,
    creditorKey: keyOfIban(payee.iban),
    creditorName: payee.name.en,
    amount,
    currency: CURRENCY,
    fee,
    executeAt,
    category: type,
    description,
  };
  return { transfer, charges };
}
