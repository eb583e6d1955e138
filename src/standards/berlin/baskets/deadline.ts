import type { Job } from "../../../engine/events.ts";
import { enqueueDeliveries } from "../../../store/deliveries.ts";
import { enqueueJobs } from "../../../store/jobs.ts";
import type { Host } from "../../kit/host.ts";
import { noticeFor, topicsOf } from "../notifications/notices.ts";
import { listAuthorisations } from "../sca/store.ts";
import type { Subject } from "../sca/subject.ts";
import { STANDARD } from "../settings.ts";
import { basketStatus, findBasket, paymentsIn } from "./basket.ts";

/** A basket can end without any of its authorisations ending, so it is looked at when its time is up. */
export async function watchBasket({ database }: Host, subject: Subject): Promise<void> {
  const { subjectId: basketId, consents, wishes } = subject;
  if (!wishes.subscription) return;
  const dueAt = Math.max(...consents.map(({ approveBy = 0 }) => approveBy));
  await enqueueJobs(database, [{ owner: STANDARD, dueAt, task: { basketId } }]);
}

export async function announceBasket(
  { database, engine, wake }: Host,
  { task, dueAt: at }: Job,
): Promise<void> {
  const basket = await findBasket(database, `${task.basketId}`);
  if (!basket || basket.isCancelled) return;
  const { id, clientId, wishes } = basket;
  const consents = await paymentsIn(engine, basket);
  const transactionStatus = basketStatus(basket, consents, engine.clock.now());
  const ends = (await listAuthorisations(database, { kind: "basket", subjectId: id })).map(
    ({ status }) => status,
  );
  // The end of an authorisation has announced a basket that was approved or declined through it.
  const wasAnnounced =
    transactionStatus === "ACTC"
      ? ends.includes("finalised") || ends.includes("exempted")
      : ends.includes("failed") && consents.some(({ status }) => status === "rejected");
  if (wasAnnounced) return;
  const about = { clientId, resourceId: id, at };
  const body = { basketId: id, transactionStatus };
  await enqueueDeliveries(database, noticeFor(wishes.subscription, topicsOf(true), about, body));
  wake("callbacks");
}
