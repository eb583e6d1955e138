import type { Instant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Notice } from "../../../engine/events.ts";
import { isId } from "../../../engine/ids.ts";
import type { Queryable } from "../../../store/database.ts";
import { Table } from "../../../store/table.ts";
import type { Host } from "../../kit/host.ts";
import type { Wishes } from "../access/wishes.ts";
import { noticeFor, topicsOf } from "../notifications/notices.ts";
import { statusBeforeGrant } from "../payments/status.ts";
import type { Authorisation, ScaStatus } from "../sca/authorisation.ts";

/** Payments that one authorisation approves together. */
export interface Basket {
  readonly id: string;
  readonly clientId: string;
  readonly paymentIds: readonly string[];
  readonly wishes: Wishes;
  readonly isCancelled: boolean;
}

export type BasketStatus = "RCVD" | "PATC" | "ACTC" | "CANC" | "RJCT";

const table = new Table<Basket>("berlin_baskets", {
  id: "plain",
  clientId: "plain",
  paymentIds: "plain",
  wishes: "plain",
  isCancelled: "plain",
});

export async function findBasket(db: Queryable, id: string): Promise<Basket | undefined> {
  return isId(id)
    ? table.decode(await db.query(`${table.select} WHERE id = $1`, [id]))[0]
    : undefined;
}

/** Returns the one that has this id already, if there is one. */
export async function insertBasket(db: Queryable, basket: Basket): Promise<Basket> {
  await db.query(`${table.insert} ON CONFLICT DO NOTHING`, [table.encode([basket])]);
  return (await findBasket(db, basket.id)) ?? basket;
}

export async function cancelBasket(db: Queryable, { id }: Basket): Promise<void> {
  await db.query("UPDATE berlin_baskets SET is_cancelled = true WHERE id = $1", [id]);
}

export async function paymentsIn({ read }: Engine, { paymentIds }: Basket): Promise<Consent[]> {
  const found = await Promise.all(paymentIds.map((id) => read.find("consent", id)));
  return found.filter((each) => each !== undefined);
}

/** It tells of the authorisation alone. Each payment has its own status for what follows. */
export function basketStatus(
  { isCancelled }: Basket,
  consents: readonly Consent[],
  now: Instant,
): BasketStatus {
  if (isCancelled) return "CANC";
  const waiting = consents.flatMap((each) => statusBeforeGrant(each, now) ?? []);
  if (waiting.length === 0) return "ACTC";
  if (waiting.some((status) => status === "RJCT" || status === "CANC")) return "RJCT";
  return waiting.length < consents.length || waiting.includes("PATC") ? "PATC" : "RCVD";
}

/** The basket's status, for a client to be told as one of its authorisations ends. */
export async function basketNotices(
  { database, engine }: Host,
  { kind, subjectId, clientId, wishes }: Authorisation,
  next: ScaStatus,
): Promise<Notice[]> {
  const isEnding = kind === "basket" && ["finalised", "exempted", "failed"].includes(next);
  const basket = isEnding && wishes.subscription && (await findBasket(database, subjectId));
  if (!basket) return [];
  const at = engine.clock.now();
  const status = basketStatus(basket, await paymentsIn(engine, basket), at);
  if (status === "RCVD" || (status === "PATC" && next === "failed")) return [];
  const body = { basketId: subjectId, transactionStatus: status };
  return noticeFor(
    wishes.subscription,
    topicsOf(status !== "PATC"),
    { clientId, resourceId: subjectId, at },
    body,
  );
}
