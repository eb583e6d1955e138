import type { Account } from "../../../engine/accounts/account.ts";
import type { PaymentStatus } from "../../../engine/payments/payment.ts";
import type { Page, Paging } from "../../../engine/storage.ts";
import type { Host } from "../../kit/host.ts";
import { statusesOf } from "../transactions/render.ts";
import { readLedgerLines } from "./ledger.ts";
import { dateOf, displayTypeOf, type Line } from "./line.ts";
import { readBookedLines } from "./postings.ts";

/** Unless it asks for others, a statement shows what has been booked and what has reserved money. */
const USUAL_STATUSES: readonly PaymentStatus[] = ["completed", "held", "sent", "posting"];

export interface StatementFilter {
  readonly transactionStatus?: string;
  readonly displayType?: string;
}

export interface StatementPage extends Page<Line> {
  /** False when a core holds one of the accounts and does not list what it has booked. */
  readonly isComplete: boolean;
}

/** The accounts' postings, from wherever each is held, with their payments that are not booked. */
export async function listLines(
  host: Host,
  accounts: readonly Account[],
  { transactionStatus, displayType }: StatementFilter,
  paging: Paging,
): Promise<StatementPage> {
  const statuses = transactionStatus === undefined ? USUAL_STATUSES : statusesOf(transactionStatus);
  const booked = statuses.includes("completed") ? accounts : [];
  const end = paging.offset + paging.limit;
  const isWanted = (line: Line): boolean =>
    displayType === undefined || displayTypeOf(line) === displayType;
  const query = { from: paging.from, to: paging.to, needed: end, isWanted };
  const listed = await Promise.all(
    booked.map((each) =>
      each.coreId === undefined ? undefined : readBookedLines(host.engine, each, query),
    ),
  );
  const inLedger = booked.filter((_, index) => listed[index] === undefined);
  const isComplete = inLedger.every(({ coreId }) => coreId === undefined);
  const inCore = listed.flatMap((lines) => lines ?? []);
  const filter = {
    bookedIn: inLedger.map(({ id }) => id),
    unbooked: statuses.filter((status) => status !== "completed"),
    // The core may have booked a payment that Payglot still waits for.
    exceptPaymentIds: inCore.flatMap((line) => ("payment" in line ? line.payment.id : [])),
    displayType,
  };
  const wanted = inCore.filter(isWanted);
  if (wanted.length === 0) {
    return { ...(await readLedgerLines(host, accounts, filter, paging)), isComplete };
  }
  const own = await readLedgerLines(host, accounts, filter, { ...paging, offset: 0, limit: end });
  const merged = [...own.items, ...wanted].sort((one, other) => dateOf(other) - dateOf(one));
  return { items: merged.slice(paging.offset, end), total: own.total + wanted.length, isComplete };
}
