import { createPublicKey, randomUUID } from "node:crypto";
import type { OutboundRequest } from "../../delivery/sender.ts";
import { formatInstant, type Instant } from "../../engine/clock.ts";
import { CONSENT_TRANSITIONS } from "../../engine/consents/consent.ts";
import type { Announcer, Notice } from "../../engine/events.ts";
import { INTERACTION_ID } from "../kit/fapi.ts";
import { detailsOf } from "./consents/record.ts";
import { consentLinks } from "./consents/resource.ts";
import { encryptionKeyOf } from "./consents/subscription.ts";
import { jose, KEY_ALGORITHM, sign } from "./messages.ts";
import { paymentLinks, paymentStandingOf } from "./payments/resource.ts";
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
export const announce: Announcer = ({ resourceKind, resourceId, type, createdAt: at }, records) => {
  if (resourceKind !== "payment" && resourceKind !== "consent") return [];
  const payment = resourceKind === "payment" ? records.get("payment", resourceId) : undefined;
  const consent = records.find("consent", payment ? (payment.consentId ?? "") : resourceId);
  if (consent?.standard !== STANDARD) return [];
  const { webhook, version: name } = detailsOf(consent);
  if (!webhook?.IsActive) return [];
  // A file's transfers are in its report, and the steps in which they run are no change of status.
  if (payment ? consent.plan : !(type in CONSENT_TRANSITIONS)) return [];
  // The engine has several steps that are all Pending to a client.
  if (payment && payment.createdAt !== at && paymentStandingOf(payment).status === "Pending")
    return [];

  const version = versionNamed(name);
  const message: Omit<Message, "version"> = payment
    ? {
        Data: version.renderPayment(payment),
        paymentId: payment.id,
        isNew: payment.createdAt === at,
        at,
      }
    : {
        Data: version.renderConsent(consent, at),
        isNew: consent.status === "awaiting_approval",
        at,
      };
  const { clientId, id } = consent;
  return [
    {
      standard: STANDARD,
      clientId,
      resourceId: id,
      address: webhook.Url,
      message: { ...message, version: name },
    },
  ];
};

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
  const consent = await engine.read.find("consent", resourceId);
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
