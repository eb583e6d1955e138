import { randomUUID } from "node:crypto";
import type { OutboundRequest } from "../../../delivery/sender.ts";
import type { Details } from "../../../engine/details.ts";
import type { Job, Notice } from "../../../engine/events.ts";
import { enqueueDeliveries } from "../../../store/deliveries.ts";
import { INTERACTION_ID } from "../../kit/fapi.ts";
import { noticesOf } from "../../kit/notification.ts";
import { type Signer, sign } from "../signatures.ts";
import { baseOf, isUsableIn, STANDARD, VERSIONS } from "../versions.ts";
import { ACCOUNT_CHANGED, aboutConsent, type Happening, type Task, UPDATED } from "./announce.ts";
import { EventStore } from "./store.ts";

const CLAIM = "http://openbanking.org.uk/";

export async function runJob(signer: Signer, job: Job): Promise<void> {
  const task = job.task as Task;
  if ("happening" in task) return notify(signer, task.happening);
  const types = { [UPDATED]: {}, [ACCOUNT_CHANGED]: { reason: `The account is ${task.state}` } };
  for (const consent of await signer.services.engine.read.consentsOn([task.accountId])) {
    const isAffected = consent.standard === STANDARD && consent.details.product === "domestic-vrp";
    if (isAffected) await notify(signer, aboutConsent(consent, task.state, task.at, types));
  }
}

/** A security event token (RFC 8417), as the Event Notification API sends it. */
export async function formatCallback(
  signer: Signer,
  { message }: Notice,
): Promise<OutboundRequest> {
  const headers = {
    "content-type": "application/jwt",
    "x-fapi-financial-id": signer.issuer.url,
    [INTERACTION_ID]: randomUUID(),
  };
  return { method: "POST", headers, body: await sign(signer, JSON.stringify(message)) };
}

/** Sends the event to a subscription that has an address, and otherwise keeps it to be polled. */
async function notify(signer: Signer, happening: Happening): Promise<void> {
  const { database, wake } = signer.services;
  const { clientId, id: resourceId } = happening;
  const store = new EventStore(database);
  const subscription = await store.subscriptionOf(clientId);
  if (!subscription) return;
  const { CallbackUrl: address, EventTypes: wanted = [] } = subscription.wanted;
  const types = Object.keys(happening.types).filter(
    (type) => wanted.length === 0 || wanted.includes(type),
  );
  if (types.length === 0) return;
  const message = claimsOf(signer, happening, types);
  if (!address) return store.keep(clientId, message);
  await enqueueDeliveries(
    database,
    noticesOf(STANDARD, clientId, { resourceId, address, message }),
  );
  wake();
}

function claimsOf(
  { services, issuer }: Signer,
  happening: Happening,
  types: readonly string[],
): Details {
  const { clientId, jti, at, kind, id } = happening;
  const area = kind.startsWith("funds") ? "cbpii" : "pisp";
  const links = VERSIONS.filter((each) => isUsableIn(happening.version, each)).map((version) => ({
    version,
    link: `${services.origins.tlsUrl}${baseOf(version)}/${area}/${kind}s/${id}`,
  }));
  const subject = {
    subject_type: `${CLAIM}rid_${CLAIM}rty`,
    [`${CLAIM}rid`]: id,
    [`${CLAIM}rty`]: kind,
    [`${CLAIM}rlk`]: links,
  };
  return {
    iss: issuer.url,
    iat: Math.floor(Date.now() / 1000),
    jti,
    aud: clientId,
    sub: links[0]?.link,
    txn: jti,
    toe: Math.floor(at / 1000),
    events: Object.fromEntries(types.map((type) => [type, { subject, ...happening.types[type] }])),
  };
}
