import { v5 } from "uuid";
import type { Instant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import type { Charge } from "../charges.ts";
import type { Creditor, Party } from "../parties.ts";

const CONSENT_NAMESPACE = "0b9f6a52-3c1d-4e7a-8f24-6d5e9a7c1b30";

/** A combined consent has both a single and a multi-payment part, each with its own allowance. */
export type Part = "single" | "multi" | "file";

export interface Webhook {
  readonly Url: string;
  readonly IsActive: boolean;
}

export interface PartDetails {
  /** The kind of payment, without a namespace, such as `FixedRecurringPayment`. */
  readonly type: string;
  readonly executeAt?: Instant;
  /** On the largest payment that the part allows, if it has one, by the tariff when it was staged. */
  readonly charges?: readonly Charge[];
}

/** What every UAE consent keeps with the engine's. */
export type ConsentDetails = {
  readonly version: string;
  /** As the client wrote it. */
  readonly consentId: string;
  readonly baseConsentId?: string;
  /** The fields that the consent's resource plays back. */
  readonly request: Details;
  readonly payees: readonly Creditor[];
  readonly parts: Partial<Record<Part, PartDetails>>;
  readonly webhook?: Webhook;
  readonly revokedBy?: string;
  /** Set once the file of a file payment has been uploaded. */
  readonly file?: {
    readonly type: string;
    readonly messageId: string;
    readonly debtorIban: string;
    /** The first ones, for the customer to see. */
    readonly transfers: readonly (Party & { readonly amount: string })[];
  };
};

export function detailsOf({ details }: Consent): ConsentDetails {
  return details as ConsentDetails;
}

/** A ConsentId is unique across clients and versions, whatever its letter case. */
export function engineIdOf(consentId: string): string {
  return v5(consentId.toLowerCase().toWellFormed(), CONSENT_NAMESPACE);
}
