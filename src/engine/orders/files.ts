// A file is paid once. Its client, its debtor and its message id identify it, whatever request
// carries it. It counts from its authorisation, so one that was declined may be sent again.
import type { Workspace } from "../write/workspace.ts";
import type { Order } from "./order.ts";

export function fileKeyOf(clientId: string, messageId: string | undefined): string | undefined {
  return messageId === undefined ? undefined : `${clientId} ${messageId}`;
}

/** The lock set must name the key under `fileKey`, or the order under `sameFileAs`. */
export function isDuplicateFile(
  work: Workspace,
  fileKey: string | undefined,
  debtorId: string,
): boolean {
  if (fileKey === undefined) return false;
  return work.authorisedFiles(fileKey).some((order) => order.debtorId === debtorId);
}

/** The order as it is once authorised on the account. That account's lock keeps two from both passing. */
export function claimFile(
  work: Workspace,
  order: Order,
  debtorId: string,
): Order | "duplicate_file" {
  if (order.fileKey === undefined) return order;
  return isDuplicateFile(work, order.fileKey, debtorId) ? "duplicate_file" : { ...order, debtorId };
}
