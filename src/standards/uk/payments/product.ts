import type { TObject } from "@sinclair/typebox";
import type { Instant } from "../../../engine/clock.ts";
import type { Consent, PaymentConsent } from "../../../engine/consents/consent.ts";
import type { PaymentConsentDraft } from "../../../engine/consents/staging.ts";
import type { Submission } from "../../../engine/engine.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Request, Submitted } from "../../../engine/requests.ts";
import type { Reader } from "../../../engine/storage.ts";
import type { ConsentFacts } from "../../../prompts/facts.ts";
import type { Client } from "../../../security/clients.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import type { Payee } from "../../kit/payees.ts";
import type { Base, ConsentDetails } from "../call.ts";
import type { CurrencyAmount } from "../fields.ts";
import type { Version } from "../versions.ts";
import type { ConsentRequest, OrderRequest } from "./messages.ts";
import { upgradeRequest } from "./upgrade.ts";

export type PaymentConsentDetails = ConsentDetails & {
  /** As the client wrote it. */
  readonly request: ConsentRequest;
  /** The same as the client has since restated it for v4.0. */
  readonly migrated?: {
    readonly request: ConsentRequest;
    readonly key: string;
    readonly hash: string;
  };
  /** The order must be submitted before then. */
  readonly cutOff?: Instant;
  readonly Charges?: readonly { readonly Amount: CurrencyAmount }[];
  /** Of a standing order: the days of its second and last payments. */
  readonly outline?: { readonly second?: Instant; readonly last?: Instant };
};

/** What a product makes of a request for a consent. */
export interface Draft extends Omit<PaymentConsentDraft, "purpose" | "details"> {
  readonly payees: readonly Payee[];
  readonly details: Pick<PaymentConsentDetails, "cutOff" | "Charges" | "outline">;
}

/** A payment order, in the profile's sense: what a client submits under a consent. */
export interface PaymentOrder {
  readonly id: string;
  readonly createdAt: Instant;
  readonly consent: Consent;
  /** The version in which it was submitted. */
  readonly details: { readonly version: Version };
  /** Its latest payment, if it has made one. */
  readonly payments: readonly Payment[];
}

/** The routes of one product under one prefix. */
export interface Mount extends Base {
  readonly product: Product;
  readonly prefix: string;
}

/** What sets one kind of payment apart. The flow from consent to order is the same for all. */
export interface Product {
  /** Its resources are `NAME-consents` and `NAMEs`. */
  readonly name: string;
  readonly idField: string;
  /** The schemas of `Data` in a request for a consent, and for an order. */
  consentData(version: Version): TObject;
  orderData(version: Version): TObject;
  draft(base: Base, request: ConsentRequest, client: Client): Promise<Draft>;
  /** What the customer is shown beside the limits, the payee and the reference. */
  describe(consent: Consent): ConsentFacts;
  /** Carries out an order that matches its consent. */
  submit(
    base: Base,
    submission: Submission,
    consent: PaymentConsent,
    order: OrderRequest,
  ): Promise<Submitted>;
  /** The id of the order that a request made, if it made one. */
  orderIdOf(request: Request): string | undefined;
  findOrder(read: Reader, id: string): Promise<PaymentOrder | undefined>;
  /** The fields of `Data` that are not the same for every product. */
  renderConsent(mount: Mount, consent: Consent): Promise<object>;
  renderOrder(mount: Mount, order: PaymentOrder): Promise<object>;
  moreRoutes?(api: Operations, mount: Mount): void;
}

export function detailsOf({ details }: Consent): PaymentConsentDetails {
  return details as PaymentConsentDetails;
}

/** What the client asked for, in the words of a version that is at least as new. */
export function requestIn(consent: Consent, version: Version): ConsentRequest {
  const { version: madeIn, request, migrated } = detailsOf(consent);
  return version === madeIn ? request : (migrated?.request ?? upgradeRequest(request));
}
