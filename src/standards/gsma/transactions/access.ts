import { type Actor, mayRead } from "../../../engine/authority.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import { Problem } from "../../../http/problem.ts";
import { actorOn, type Call } from "../call.ts";
import { GsmaError, notAllowed } from "../errors.ts";

/**
 * The transaction, if the caller made it or may read either of its accounts. Any other is reported
 * as missing. User credentials are taken to be those of the party named by `user`.
 */
export async function requireTransaction(
  call: Call,
  reference: string,
  field: string,
  user: "debtorId" | "creditorId" = "debtorId",
): Promise<{ payment: Payment; actor: Actor }> {
  const { read } = call.services.engine;
  const payment = await read.find("payment", reference);
  const actor = await actorOn(call, payment?.[user]);
  if (payment?.clientId === actor.clientId && !call.namesUser) return { payment, actor };
  for (const id of payment ? [payment.debtorId, payment.creditorId] : []) {
    const account = await read.find("account", id);
    if (payment && account && mayRead(actor, account)) return { payment, actor };
  }
  throw new Problem("not_found", "matches no transaction", field);
}

/** One client serves many users. A payee among them must not confirm what the payer set up alone. */
export async function checkMayDecide(call: Call, actor: Actor, payment: Payment): Promise<void> {
  const wasCollected = payment.approvalId !== undefined || payment.consentId !== undefined;
  if (!call.namesUser || wasCollected) return;
  const debtor = await call.services.engine.read.find("account", payment.debtorId);
  if (!debtor || !mayRead(actor, debtor)) {
    throw new GsmaError(notAllowed("Only the debit party may change this transaction"));
  }
}
