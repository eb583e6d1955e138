import { createPublicKey, randomUUID } from "node:crypto";
import type { OutboundRequest } from "../../delivery/sender.ts";
import { formatInstant, type Instant } from "../../engine/clock.ts";
import type { Consent } from "../../engine/consents/consent.ts";
import { ifToPay } from "../../engine/consents/consent.ts";
import type { Announcer, EventOf, Notice } from "../../engine/events.ts";
import { hasEnded } from "../../engine/orders/order.ts";
import { INTERACTION_ID } from "../kit/fapi.ts";
import type { Callback } from "../kit/notification.ts";
import { announcerOf, isChange, isCreation } from "../kit/notification.ts";
import { detailsOf } from "./consents/record.ts";
import { consentLinks } from "./consents/resource.ts";
import { encryptionKeyOf } from "./consents/subscription.ts";
import { jose, KEY_ALGORITHM, sign } from "./messages.ts";
import { paymentLinks, paymentStandingOf } from "./payments/resource.ts";
import type { Version } from "./version.ts";
import { type Platform, STANDARD } from "./version.ts";
import { versionNamed } from "./versions.ts";

type Message = {
  readonly version: string;
  /** The resource as it stood at the event. */
  readonly Data: object;
  readonly paymentId?: string;
  readonly isNew: boolean;
  readonly at: Instant;
};

/** A consent's events and those of its payments share one queue, so they arrive in order. */
export const announce: Announcer = announcerOf(STANDARD, {
  consent(consent, event) {
    if (consent.purpose !== "payments" || event.statusBefore === event.statusAfter)
      return undefined;
    return webhookOf(consent, event, (version) => ({
      Data: version.renderConsent(consent, event.createdAt),
    }));
  },
  order(order, event, records) {
    // A file ends with its consent, unless the consent ended while transfers were on their way.
    const consent = ifToPay(records.find("consent", order.id));
    const wasUnderWay = event.statusBefore === "settling" || event.statusBefore === "stopping";
    const hasOutlasted = consent?.status === "revoked" || consent?.status === "expired";
    if (!hasOutlasted || !wasUnderWay || !hasEnded(event.statusAfter)) return undefined;
    return webhookOf(consent, event, (version) => ({
      Data: version.renderConsent(consent, event.createdAt),
    }));
  },
  payment(payment, event, records) {
    // A file's transfers are in its report.
    if (payment.orderId) return undefined;
    // The engine has several steps that are all Pending to a client.
    if (isChange(event) && paymentStandingOf(payment).status === "Pending") return undefined;
    return webhookOf(records.get("consent", payment.consentId ?? ""), event, (version) => ({
      Data: version.renderPayment(payment),
      paymentId: payment.id,
    }));
  },
});

function webhookOf(
  consent: Consent,
  event: EventOf<"consent" | "order" | "payment">,
  render: (version: Version) => Pick<Message, "Data" | "paymentId">,
): Callback | undefined {
  const { webhook, version } = detailsOf(consent);
  if (!webhook?.IsActive) return undefined;
  const about = { isNew: isCreation(event), at: event.createdAt, version };
  const message: Message = { ...render(versionNamed(version)), ...about };
  return { resourceId: consent.id, address: webhook.Url, message };
}

/** Bank Service Initiation, 4.2.4: signed, then encrypted, and sent with a self-signed token. */
export async function formatWebhook(platform: Platform, notice: Notice): Promise<OutboundRequest> {
  const { services } = platform;
  const client = await services.clients.find(notice.clientId);
  const key = client && (await encryptionKeyOf(services, client));
  if (!key) throw new Error("the client has no RSA key to encrypt to");

  const [{ CompactEncrypt }, signed, token] = await Promise.all([
    jose(),
    sign(platform, { aud: [notice.clientId], message: await eventOf(platform, notice) }),
    sign(
      platform,
      { sub: notice.clientId, aud: notice.address, jti: randomUUID() },
      { typ: "JOSE", cty: "json" },
    ),
  ]);
  const body = await new CompactEncrypt(Buffer.from(signed))
    .setProtectedHeader({ alg: KEY_ALGORITHM, enc: "A256GCM", cty: "JWT", kid: key.kid })
    // Without the key's `alg` and `use`, which may say that it is for signing.
    .encrypt(createPublicKey({ key: { kty: key.kty, n: key.n, e: key.e }, format: "jwk" }));
  const headers = {
    authorization: `Bearer ${token}`,
    "content-type": versionNamed((notice.message as Message).version).eventMediaType,
    date: new Date().toUTCString(),
    [INTERACTION_ID]: randomUUID(),
  };
  return { method: "POST", headers, body };
}

async function eventOf(platform: Platform, { resourceId, message }: Notice): Promise<object> {
  const { engine, origins } = platform.services;
  const { Data, paymentId, isNew, at } = message as Message;
  const consent = ifToPay(await engine.read.find("consent", resourceId));
  if (!consent) throw new Error("the event's consent does not exist");
  const { consentId, version: name } = detailsOf(consent);
  const version = versionNamed(name);
  const Links = paymentId
    ? paymentLinks(version, origins.url, `/payments/${paymentId}`, consentId)
    : await consentLinks({ ...platform, version }, origins.url, consent, at);
  return version.renderEvent(
    { Data, Links },
    {
      EventDateTime: formatInstant(at),
      EventResource: paymentId ? "payments" : "consents",
      EventType: isNew ? "Resource.Created" : "Resource.Updated",
      ConsentId: consentId,
    },
  );
}
