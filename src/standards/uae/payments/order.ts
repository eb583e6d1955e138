import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import type { Amount } from "../../../engine/money.ts";
import type { InstructionDraft } from "../../../engine/orders/instruction.ts";
import { remittanceOf } from "../../../engine/payments/particulars.ts";
import type { Payment, PaymentDraft } from "../../../engine/payments/payment.ts";
import { wrongToken } from "../call.ts";
import { type Charge, chargesFor } from "../charges.ts";
import { detailsOf, type Part } from "../consents/record.ts";
import type { Creditor } from "../parties.ts";
import { routingOf } from "../parties.ts";
import { CURRENCY, type Platform } from "../version.ts";

/** A payment request of any version, checked and in the engine's terms. */
export interface Instruction {
  readonly amount: Amount;
  readonly part: Part;
  readonly payee: Creditor;
  /** For the creditor's statement. */
  readonly reference?: string;
  readonly purpose?: string;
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

export function checkConsentId(consent: PaymentConsent, named: string): void {
  if (named.toLowerCase() !== detailsOf(consent).consentId.toLowerCase())
    throw wrongToken("is not for the consent in Data.ConsentId");
}

/** The engine holds the payment to the consent's limits, inside the write. */
export function draftFor(
  platform: Platform,
  consent: PaymentConsent,
  instruction: Instruction,
): PaymentDraft {
  const { version, consentId } = detailsOf(consent);
  const { reference, purpose } = instruction;
  const { transfer, charges } = transferFor(platform, consent, instruction);
  if (!consent.accountId) throw new Error("A consent that has a token has no account");
  return {
    debtorId: consent.accountId,
    consentId: consent.id,
    part: instruction.part,
    // A consent states its charges unless its payments have no largest amount.
    isFeeAgreed: detailsOf(consent).parts[instruction.part]?.charges !== undefined,
    keepsRejection: true,
    remittance: remittanceOf([], reference ? [{ value: reference }] : []),
    purpose,
    description: reference,
    details: { version, consentId, request: instruction.request, charges } satisfies PaymentDetails,
    ...transfer,
  };
}

/** What a payment of its own and a transfer in a file have in common. */
export function transferFor(
  { services }: Platform,
  consent: PaymentConsent,
  { amount, part, payee }: Pick<Instruction, "amount" | "part" | "payee">,
): {
  transfer: Omit<InstructionDraft, "details" | "debtorId" | "series">;
  charges: readonly Charge[];
} {
  const { type = part, executeAt, charges: agreed } = detailsOf(consent).parts[part] ?? {};
  const { fee, charges } = chargesFor(services.tariff, type, amount, agreed);
  const transfer = {
    amount,
    currency: CURRENCY,
    fee,
    executeAt,
    category: type,
    ...routingOf(payee),
  };
  return { transfer, charges };
}
