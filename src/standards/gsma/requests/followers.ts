import type { Announcer, Job, Notice } from "../../../engine/events.ts";
import { hasEnded } from "../../../engine/orders/order.ts";
import { isFinal } from "../../../engine/outcome.ts";
import type { Request } from "../../../engine/requests.ts";
import { enqueueDeliveries } from "../../../store/deliveries.ts";
import type { Host } from "../../kit/host.ts";
import { announcerOf, type Callback, isChange, noticesOf } from "../../kit/notification.ts";
import { batchDetails, renderBatch } from "../batches/render.ts";
import { STANDARD } from "../settings.ts";
import { callbackTo, endOfPayment } from "./callbacks.ts";
import { detailsOf } from "./state.ts";

// The index and the query share this, so that ordinary payments have no entry to write.
const FOLLOWS = `notify AND standard = '${STANDARD}'
  AND (details ->> 'isUpdate' = 'true' OR details ->> 'resource' = 'batch')`;

export const followersMigration = `CREATE INDEX ON requests (subject_id) WHERE ${FOLLOWS};`;

/**
 * The write that ends a confirmed payment or a deferred batch does not have the requests that
 * confirmed, sent or approved it. So it leaves a job to tell them.
 */
export const announceToFollowers: Announcer = announcerOf(STANDARD, {
  payment({ id, holdMs }, { statusBefore, statusAfter }) {
    const wasOnItsWay = statusBefore === "sent" || statusBefore === "posting";
    const outlastedConfirmation = holdMs !== undefined && wasOnItsWay && isFinal(statusAfter);
    return outlastedConfirmation ? { task: { subjectId: id } } : undefined;
  },
  order: (batch, event) =>
    isChange(event) && hasEnded(event.statusAfter) && !batchDetails(batch).callback
      ? { task: { subjectId: batch.id } }
      : undefined,
});

export async function tellFollowers(services: Host, { task }: Job): Promise<void> {
  const { database, engine } = services;
  const rows = await database.query<{ id: string }>(
    `SELECT id FROM requests WHERE subject_id = $1 AND status = 'completed' AND ${FOLLOWS} ORDER BY id`,
    [task.subjectId],
  );
  const notices: Notice[] = [];
  for (const { id } of rows) {
    const request = await engine.read.find("request", id);
    if (!request) continue;
    notices.push(...noticesOf(STANDARD, request.clientId, await callbackFor(services, request)));
  }
  await enqueueDeliveries(database, notices);
  services.wake("callbacks");
}

async function callbackFor({ engine }: Host, request: Request): Promise<Callback | undefined> {
  const { read } = engine;
  const { subjectId = "" } = request;
  const { resource, casing } = detailsOf(request);
  if (resource !== "batch") {
    const payment = await read.find("payment", subjectId);
    return payment && callbackTo(request, endOfPayment(request, payment));
  }
  const batch = await read.find("order", subjectId);
  const approval = await read.find("request", batch?.releaseId ?? "");
  return batch && callbackTo(request, renderBatch(batch, casing, approval?.createdAt));
}
