import { consentLocks } from "../consents/lifecycle.ts";
import { paymentLocks } from "../payments/payment.ts";
import type { Reader } from "../storage.ts";
import { type Kind, type LockSet, mergeLocks, type Records } from "./workspace.ts";

/**
 * What must be locked to decide about a stored record. It follows only links that never change,
 * so it can read them before the transaction begins.
 */
export async function locksOf(
  read: Reader,
  kind: "approval" | "payment" | "consent" | "order",
  id: string,
): Promise<LockSet> {
  if (kind === "approval") {
    const { terms, subjectId, requestId, clientId } = await get(read, "approval", id);
    const subject =
      terms.action === "pay"
        ? paymentLocks(await get(read, "payment", subjectId))
        : consentLocks(await get(read, "consent", subjectId));
    const consentHistory = terms.action === "amend" ? [subjectId] : [];
    const own = { approval: [id], request: [requestId], standing: [clientId], consentHistory };
    return mergeLocks([subject, own]);
  }
  if (kind === "order") {
    const { authority } = await get(read, "order", id);
    if (authority.kind === "client") return { order: [id] };
    return locksOf(read, "consent", authority.consentId);
  }
  const record = await get(read, kind, id);
  if (record.status === "awaiting_approval" && record.approvalId) {
    return locksOf(read, "approval", record.approvalId);
  }
  return "debtorId" in record ? paymentLocks(record) : consentLocks(record);
}

async function get<K extends Kind>(read: Reader, kind: K, id: string): Promise<Records[K]> {
  const record = await read.find(kind, id);
  if (!record) throw new Error(`The ${kind} ${id} does not exist`);
  return record;
}
