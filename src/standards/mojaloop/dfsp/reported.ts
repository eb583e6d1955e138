import { keepUnmatched } from "../../../rails/reports.ts";
import { byStem, keyOf, type Self } from "../flow/participant.ts";
import { INCOMING, settleIncoming } from "./incoming.ts";
import { settleOutgoing } from "./outgoing.ts";
import { TRANSACTION } from "./transaction.ts";
import { statedVerdict, type TransferNews } from "./verdict.ts";

/** A DFSP may be a transfer's payer, its payee or both. The PISP is told once both are booked. */
export async function settleTransfer(self: Self, news: TransferNews): Promise<void> {
  const matches = await Promise.all([settleIncoming(self, news), settleOutgoing(self, news)]);
  if (!matches.includes(true)) await keepUnknown(self, news);
}

/** Only the payee's DFSP gets a commit notification. */
export async function takeNotification(self: Self, news: TransferNews): Promise<void> {
  if (!(await settleIncoming(self, news))) await keepUnknown(self, news);
}

/** Wakes the transfer whose payment the operator has ended in the hub's place, if it is this DFSP's. */
export async function followOperator(self: Self, paymentId: string): Promise<void> {
  const payment = await self.services.engine.read.find("payment", paymentId);
  const id = `${payment?.details.transferId}`;
  const place = payment?.isIncoming ? keyOf(self, INCOMING, id) : byStem(self, TRANSACTION, id);
  await self.steps.take<{ readonly paymentId?: string }>(place, (state) =>
    state?.paymentId === paymentId ? { wake: "now" } : undefined,
  );
}

async function keepUnknown({ services }: Self, news: TransferNews): Promise<void> {
  const verdict = statedVerdict(news);
  if (verdict) await keepUnmatched(services, "switch", news.id, verdict.toUpperCase());
}
