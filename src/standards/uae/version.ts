import type { TUnsafe } from "@sinclair/typebox";
import type { Instant } from "../../engine/clock.ts";
import type { PaymentConsent } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import type { Payment } from "../../engine/payments/payment.ts";
import type { Client } from "../../security/clients.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import type { Host } from "../kit/host.ts";
import type { Operations } from "../kit/operations/operations.ts";
import type { Change } from "./consents/change.ts";
import type { Plan } from "./consents/plan.ts";
import type { UaeError } from "./errors.ts";
import type { Instruction } from "./payments/order.ts";

export const STANDARD = "uae";
export const SCOPE = "payments";
export const PAYEE_SCOPE = "confirmation-of-payee";
export const TIME_ZONE = "Asia/Dubai";
export const CURRENCY = "AED";

/** What the flow is built on. */
export interface Platform {
  readonly services: Host;
  readonly issuer: Issuer;
}

/** What a version's routes are built on. */
export interface Base extends Platform {
  readonly version: Version;
}

/** Whose message is being read, and when. */
export interface Sender extends Platform {
  readonly client: Client;
  readonly now: Instant;
}

interface EventMeta {
  readonly EventDateTime: string;
  readonly EventResource: string;
  readonly EventType: string;
  readonly ConsentId: string;
}

/** The shapes of one version. The flow is the same for all. Readers refuse with a `Problem`. */
export interface Version {
  /** The last segment of the base path. It is stored with each consent. */
  readonly name: string;
  readonly requiresPkce: boolean;
  readonly maxKeyLength: number;
  /** The statuses on which the versions' descriptions differ. */
  readonly statusFor: { readonly keyReused: 400 | 409; readonly unknownTarget: number };
  /** The property of an authorization detail that marks it as this version's, and its value. */
  readonly marker: readonly [property: string, value: string];
  readonly eventMediaType: string;
  readonly ConsentChange: TUnsafe<Change>;
  readonly PaymentRequest: object;
  /** For the API reference: what a client sends other than as a route's body. See `Profile`. */
  readonly schemas: Readonly<Record<string, object>>;
  readConsent(detail: Details, sender: Sender): Promise<Plan>;
  /** The ConsentId of a detail that `readConsent` has accepted. */
  consentIdIn(detail: Details): string;
  readPayment(message: unknown, consent: PaymentConsent, sender: Sender): Promise<Instruction>;
  renderConsent(consent: PaymentConsent, now: Instant): object;
  renderPayment(payment: Payment): object;
  /** The authorization detail of a token response, from the consent's resource. */
  renderGrant(resource: { readonly Data: object }): object;
  renderEvent(resource: { readonly Data: object; readonly Links: object }, meta: EventMeta): object;
  readonly statusesWithoutBody: readonly number[];
  renderError(error: UaeError): object;
  /** The `aud` of an answer at a path. */
  audience(clientId: string, path: string): string | string[];
  /** How `Links` writes a path under the base. */
  link(origin: string, path: string): string;
  /** Adds the routes that this version alone has. */
  routes(api: Operations, base: Base): void;
}

export function pathOf({ name }: Pick<Version, "name">): string {
  return `/open-finance/payment/${name}`;
}
