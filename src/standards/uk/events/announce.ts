import { v5 } from "uuid";
import type { Instant } from "../../../engine/clock.ts";
import { type Consent, wasGranted } from "../../../engine/consents/consent.ts";
import type { Announcer, EventOf, Statuses } from "../../../engine/events.ts";
import { isInCore } from "../../../engine/payments/payment.ts";
import type { RecordView } from "../../../engine/write/workspace.ts";
import { announcerOf, isChange, isCreation } from "../../kit/notification.ts";
import { consentDetailsOf } from "../call.ts";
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
export const announce: Announcer = announcerOf(STANDARD, {
  account: ({ id, state }, { type, createdAt: at }) =>
    type === "changed" && state !== "active"
      ? { task: { accountId: id, state, at } satisfies Task }
      : undefined,

  payment(payment, event, records) {
    const consent = records.get("consent", payment.consentId ?? "");
    if (payment.orderId) return taskOf(aboutOrder(consent, event, records));
    // The client has this status in the answer to its own request.
    if (isCreation(event) && !isInCore(records, payment)) return undefined;
    const { product: kind = "" } = consentDetailsOf(consent);
    const { version } = consentDetailsOf(payment);
    return taskOf({ ...updateOf(consent, event), kind, id: payment.id, version });
  },

  approval: ({ consent }, event, records) =>
    event.type === "voted" && !consent.details.isDeleted
      ? taskOf(aboutOrder(consent, event, records))
      : undefined,

  consent(consent, event, records) {
    const { statusAfter } = event;
    if (!isChange(event) || statusAfter === "finished" || consent.details.isDeleted)
      return undefined;
    const update = updateOf(consent, event);
    const isWithdrawn = statusAfter === "revoked" && wasGranted(consent);
    const types = {
      ...update.types,
      ...(isWithdrawn && { [REVOKED]: { reason: "Revoked at the bank" } }),
    };
    return taskOf(aboutOrder(consent, event, records) ?? { ...update, types });
  },
});

export function aboutConsent(
  consent: Consent,
  cause: string,
  at: Instant,
  types: Happening["types"],
): Happening {
  const { clientId, id } = consent;
  const { product = "funds-confirmation", version } = consentDetailsOf(consent);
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

function updateOf(consent: Consent, event: EventOf<keyof Statuses>): Happening {
  const { resourceId, type, data, createdAt } = event;
  const cause = `${resourceId} ${type} ${JSON.stringify(data)}`;
  return aboutConsent(consent, cause, createdAt, { [UPDATED]: {} });
}

/** An update of the payment order that the client has submitted under the consent, if it has. */
function aboutOrder(
  consent: Consent,
  event: EventOf<keyof Statuses>,
  records: RecordView,
): Happening | undefined {
  const id = records.find("order", consent.id)?.releaseId;
  const { product: kind = "" } = consentDetailsOf(consent);
  return id === undefined ? undefined : { ...updateOf(consent, event), kind, id };
}

function taskOf(happening: Happening | undefined): { task: Task } | undefined {
  return happening && { task: { happening } };
}
