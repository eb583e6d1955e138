import type { Notice } from "../../../engine/events.ts";
import { isId } from "../../../engine/ids.ts";
import type { Queryable } from "../../../store/database.ts";
import { enqueueDeliveries } from "../../../store/deliveries.ts";
import { enqueueJobs } from "../../../store/jobs.ts";
import { Table } from "../../../store/table.ts";
import type { Host } from "../../kit/host.ts";
import { basketNotices } from "../baskets/basket.ts";
import { noticeFor } from "../notifications/notices.ts";
import { STANDARD } from "../settings.ts";
import {
  type Authorisation,
  MAX_ATTEMPTS,
  SCA_TRANSITIONS,
  type ScaStatus,
} from "./authorisation.ts";

const table = new Table<Authorisation>("berlin_authorisations", {
  id: "plain",
  clientId: "plain",
  kind: "plain",
  subjectId: "plain",
  consentIds: "plain",
  revocationRound: "plain",
  approach: "plain",
  status: "plain",
  wishes: "plain",
  isPrepared: "plain",
  customerId: "plain",
  method: "plain",
  promptId: "plain",
  confirmationCode: "plain",
  lastStep: "plain",
  isProven: "plain",
  attempts: "plain",
  deadline: "instant",
});

/** Makes further changes in the same transaction, and only if the change is the first. */
type Alongside = (tx: Queryable) => Promise<Partial<Authorisation>>;

export async function findAuthorisation(
  db: Queryable,
  id: string,
): Promise<Authorisation | undefined> {
  return isId(id)
    ? table.decode(await db.query(`${table.select} WHERE id = $1`, [id]))[0]
    : undefined;
}

export async function listAuthorisations(
  db: Queryable,
  { subjectId, kind }: Pick<Authorisation, "subjectId" | "kind">,
): Promise<Authorisation[]> {
  const text = `${table.select} WHERE subject_id = $1 AND kind = $2 ORDER BY seq`;
  return table.decode(await db.query(text, [subjectId, kind]));
}

/** Returns the one that has this id already, if there is one. */
export function insertAuthorisation(
  { database }: Host,
  wanted: Authorisation,
  alongside?: Alongside,
): Promise<Authorisation> {
  return database.transaction(async (tx) => {
    const insert = `${table.insert} ON CONFLICT DO NOTHING RETURNING id`;
    const [isNew] = await tx.query(insert, [table.encode([wanted])]);
    if (!isNew) return (await findAuthorisation(tx, wanted.id)) ?? wanted;
    await watchDeadline(tx, wanted);
    return alongside ? save(tx, { ...wanted, ...(await alongside(tx)) }) : wanted;
  });
}

/** The only way that a status changes. If another request changed it first, that result is returned. */
export async function moveAuthorisation(
  services: Host,
  seen: Authorisation,
  status: ScaStatus,
  change: Partial<Authorisation> = {},
  alongside?: Alongside,
): Promise<Authorisation> {
  if (!SCA_TRANSITIONS[seen.status].includes(status)) {
    throw new Error(`An authorisation cannot go from ${seen.status} to ${status}`);
  }
  const basket = await basketNotices(services, seen, status);
  const result = await services.database.transaction(async (tx) => {
    const rows = await tx.query(`${table.select} WHERE id = $1 FOR UPDATE`, [seen.id]);
    const [before = seen] = table.decode(rows);
    if (before.status !== seen.status || before.isProven !== seen.isProven) return before;
    const after = await save(tx, {
      ...before,
      ...change,
      ...(await alongside?.(tx)),
      status,
      attempts: 0,
    });
    if (after.deadline !== before.deadline) await watchDeadline(tx, after);
    await enqueueDeliveries(tx, [...scaNotices(after, services.engine.clock.now()), ...basket]);
    return after;
  });
  if (result.wishes.subscription) services.wake();
  return result;
}

export async function adoptPrepared(
  db: Queryable,
  prepared: Authorisation,
): Promise<Authorisation> {
  await db.query("UPDATE berlin_authorisations SET is_prepared = false WHERE id = $1", [
    prepared.id,
  ]);
  return { ...prepared, isPrepared: false };
}

/** Returns undefined when the authorisation has moved on, and so can no longer approve anything. */
export async function markProven(
  db: Queryable,
  seen: Authorisation,
): Promise<Authorisation | undefined> {
  const [row] = await db.query(
    "UPDATE berlin_authorisations SET is_proven = true WHERE id = $1 AND status = $2 RETURNING id",
    [seen.id, seen.status],
  );
  return row && { ...seen, isProven: true };
}

/** Counted before the secret is compared, so guesses made all at once get no more. Undefined if none is left. */
export async function takeAttempt(
  db: Queryable,
  { id, status }: Authorisation,
): Promise<number | undefined> {
  const [row] = await db.query<{ attempts: number }>(
    `UPDATE berlin_authorisations SET attempts = attempts + 1
     WHERE id = $1 AND status = $2 AND attempts < $3 RETURNING attempts`,
    [id, status, MAX_ATTEMPTS],
  );
  return row && MAX_ATTEMPTS - row.attempts;
}

async function save(tx: Queryable, authorisation: Authorisation): Promise<Authorisation> {
  await tx.query(table.replace, [table.encode([authorisation])]);
  return authorisation;
}

function watchDeadline(tx: Queryable, { id, deadline }: Authorisation): Promise<void> {
  return enqueueJobs(tx, [{ owner: STANDARD, dueAt: deadline, task: { id } }]);
}

function scaNotices(authorisation: Authorisation, at: number): Notice[] {
  const { id, clientId, kind, subjectId, status, wishes, isPrepared } = authorisation;
  const body = {
    [kind === "basket" ? "basketId" : "paymentId"]: subjectId,
    [kind === "cancellation" ? "cancellationId" : "authorisationId"]: id,
    scaStatus: status,
  };
  const about = { clientId, resourceId: subjectId, at };
  return isPrepared ? [] : noticeFor(wishes.subscription, ["SCA"], about, body);
}
