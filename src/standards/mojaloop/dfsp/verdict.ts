import { refusesTransfer, TRANSFER_EXPIRED } from "../wire/errors.ts";
import { conditionOf } from "../wire/ilp.ts";
import type { Message } from "../wire/message.ts";

export type Verdict = "committed" | "aborted";

export type TransferNews =
  | Message<"PUT /transfers/:id">
  | Message<"PATCH /transfers/:id">
  | Message<"PUT /transfers/:id/error">;

const NOT_FOUND = "3208";

/**
 * The final state that the message gives the transfer, if any. With a `condition`, a fulfilment
 * must match it. This is all that the payee's DFSP may act on: it has sent the fulfilment, and may
 * roll back only on an aborted state (FSPIOP 6.7.2.6).
 */
export function statedVerdict(news: TransferNews, condition?: string): Verdict | undefined {
  if (news.operation === "PUT /transfers/:id/error") return undefined;
  const { transferState } = news.body;
  if (transferState === "ABORTED") return "aborted";
  const fulfilment = "fulfilment" in news.body ? news.body.fulfilment : undefined;
  const isProven = !fulfilment || !condition || conditionOf(fulfilment) === condition;
  return transferState === "COMMITTED" && isProven ? "committed" : undefined;
}

/**
 * What the message settles for the payer's DFSP, where an error can refuse the transfer (FSPIOP
 * 9.3.6). An error does not say which request it answers. So once the hub has been asked about the
 * expired transfer, only those count that are about the transfer and not about the inquiry.
 */
export function payersVerdict(
  news: TransferNews,
  condition: string | undefined,
  hasInquired: boolean,
): Verdict | undefined {
  if (news.operation !== "PUT /transfers/:id/error") return statedVerdict(news, condition);
  const { errorCode } = news.body.errorInformation;
  // A transfer that the hub has not seen can still reach it, until it has expired.
  const isRefused = hasInquired
    ? [NOT_FOUND, TRANSFER_EXPIRED[0]].includes(errorCode)
    : refusesTransfer(errorCode);
  return isRefused ? "aborted" : undefined;
}
