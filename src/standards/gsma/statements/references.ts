import { hash } from "node:crypto";
import type { Account } from "../../../engine/accounts/account.ts";
import { mayRead } from "../../../engine/authority.ts";
import { Problem } from "../../../http/problem.ts";
import { actorOn, type Call } from "../call.ts";
import { requireTransaction } from "../transactions/access.ts";
import type { Line, PaymentLine } from "./line.ts";
import { readBookedLines } from "./postings.ts";

const FIELD = "transactionReference";
const FEE_SUFFIX = "-fee";
const POSTING_REFERENCE = /^([0-9a-f-]{36})_(-?\d{1,14})_[0-9a-f]{16}$/;

/**
 * A payment's entry has the transaction's own reference. Any other posting's holds its account and
 * its time, because those are all that a core can be asked by.
 */
export function referenceOf(line: Line): string {
  if ("payment" in line) return line.payment.id + (line.part === "fee" ? FEE_SUFFIX : "");
  const { account, posting } = line;
  return `${account.id}_${posting.bookedAt}_${hash("sha256", posting.id).slice(0, 16)}`;
}

/** The entry, if the caller may see it. Any other is reported as missing. */
export async function requireLine(
  call: Call,
  reference: string,
  currency: string | undefined,
): Promise<Line> {
  const [, accountId, bookedAt] = POSTING_REFERENCE.exec(reference) ?? [];
  const lines: readonly Line[] = accountId
    ? await postingsAt(call, accountId, Number(bookedAt))
    : await partsOf(call, reference.replace(new RegExp(`${FEE_SUFFIX}$`), ""));
  const line = lines.find(
    (each) =>
      referenceOf(each) === reference &&
      (currency ?? each.account.currency) === each.account.currency,
  );
  if (!line) throw new Problem("not_found", "matches no transaction", FIELD);
  return line;
}

async function postingsAt(call: Call, accountId: string, at: number): Promise<Line[]> {
  const { engine } = call.services;
  const account = await engine.read.find("account", accountId);
  const actor = await actorOn(call, account?.id);
  if (account?.kind !== "customer" || !mayRead(actor, account)) return [];
  // A core's time may have digits below the millisecond.
  return (await readBookedLines(engine, account, { from: at, to: at + 1 })) ?? [];
}

/** The payment's entries on the accounts that the caller may read, or all of them for its maker. */
async function partsOf(call: Call, paymentId: string): Promise<PaymentLine[]> {
  const { payment, actor } = await requireTransaction(call, paymentId, FIELD);
  const find = (id: string): Promise<Account | undefined> =>
    call.services.engine.read.find("account", id);
  const [debtor, creditor] = await Promise.all([find(payment.debtorId), find(payment.creditorId)]);
  if (!debtor || !creditor) return [];
  const lines: PaymentLine[] = [
    { account: debtor, payment, part: "debit" },
    { account: creditor, payment, part: "credit" },
  ];
  if (payment.fee) lines.push({ account: debtor, payment, part: "fee" });
  const ofCustomers = lines.filter(({ account }) => account.kind === "customer");
  const readable = ofCustomers.filter(({ account }) => mayRead(actor, account));
  return readable.length > 0 ? readable : ofCustomers;
}
