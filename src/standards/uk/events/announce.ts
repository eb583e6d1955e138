import { v5 } from "uuid";
import type { Instant } from "../../../engine/clock.ts";
import { type Consent, wasGranted } from "../../../engine/consents/consent.ts";
import type { Announcer, Event } from "../../../engine/events.ts";
import { isInCore } from "../../../engine/payments/payment.ts";
import type { RecordView } from "../../../engine/write/workspace.ts";
import type { ConsentDetails } from "../call.ts";
import { STANDARD, type Version } from "../versions.ts";

const URN = "urn:uk:org:openbanking:events:";
export const UPDATED = `${URN}resource-update`;
export const REVOKED = `${URN}consent-authorization-revoked`;
export const ACCOUNT_CHANGED = `${URN}domestic-vrp-consent-linked-account-update`;

/** Something that has happened to one of a client's resources. */
export type Happening = {
  readonly clientId: string;
  /** The same each time that it is announced. */
  readonly jti: string;
  readonly at: Instant;
  /** The resource's name in the singular, its id, and the version in which it was made. */
  readonly kind: string;
  readonly id: string;
  readonly version: Version;
  /** The event types, each with its reason if it has one. */
  readonly types: Readonly<Record<string, { readonly reason?: string }>>;
};

export type Task =
  | { readonly happening: Happening }
  | { readonly accountId: string; readonly state: string; readonly at: Instant };

/** A subscription cannot be read inside the engine's write, so a job looks for it afterwards. */
export const announce: Announcer = (event, records) => {
  const task = taskFor(event, records);
  return task ? [{ owner: STANDARD, dueAt: event.createdAt, task }] : [];
};

export function aboutConsent(
  consent: Consent,
  cause: string,
  at: Instant,
  types: Happening["types"],
): Happening {
  const { clientId, id } = consent;
  const { product = "funds-confirmation", version } = consent.details as ConsentDetails;
  return {
    clientId,
    jti: v5(`${cause} ${at}`, id),
    at,
    kind: `${product}-consent`,
    id,
    version,
    types,
  };
}

function taskFor(event: Event, records: RecordView): Task | undefined {
  const { resourceKind, resourceId, type, createdAt: at } = event;
  if (resourceKind === "account") {
    const { state } = records.get("account", resourceId);
    return type === "changed" && state !== "active"
      ? { accountId: resourceId, state, at }
      : undefined;
  }
  const payment = resourceKind === "payment" ? records.get("payment", resourceId) : undefined;
  const approval =
    resourceKind === "approval" && type === "voted"
      ? records.get("approval", resourceId)
      : undefined;
  const consent = records.find("consent", payment?.consentId ?? approval?.subjectId ?? resourceId);
  if (consent?.standard !== STANDARD || (consent.details.isDeleted && !payment)) return undefined;

  const { product = "" } = consent.details as ConsentDetails;
  const happening = aboutConsent(
    consent,
    `${resourceId} ${type} ${JSON.stringify(event.data)}`,
    at,
    { [UPDATED]: {} },
  );
  if (payment && !consent.plan) {
    // The client has this status in the answer to its own request.
    if (payment.createdAt === at && !isInCore(records, payment)) return undefined;
    const { version } = payment.details as ConsentDetails;
    return { happening: { ...happening, kind: product, id: payment.id, version } };
  }
  if (["awaiting_approval", "released", "ran", "finished", "settled"].includes(type))
    return undefined;
  const orderId = consent.plan?.releaseId;
  if (orderId) return { happening: { ...happening, kind: product, id: orderId } };
  if (approval) return undefined;
  const isWithdrawn = type === "revoked" && wasGranted(consent);
  const types = isWithdrawn
    ? { ...happening.types, [REVOKED]: { reason: "Revoked at the bank" } }
    : happening.types;
  return { happening: { ...happening, types } };
}
