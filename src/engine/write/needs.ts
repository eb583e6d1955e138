import { consentNeeds } from "../consents/lifecycle.ts";
import { paymentNeeds } from "../payments/payment.ts";
import type { Reader } from "../storage.ts";
import { type Kind, mergeNeeds, type Needs, type Records } from "./workspace.ts";

/**
 * What must be locked to decide about a stored record. It follows only links that never change,
 * so it can read them before the transaction begins.
 */
export async function needsOf(
  read: Reader,
  kind: "approval" | "payment" | "consent",
  id: string,
): Promise<Needs> {
  if (kind === "approval") {
    const { terms, subjectId, requestId } = await get(read, "approval", id);
    const subject =
      terms.action === "pay"
        ? paymentNeeds(await get(read, "payment", subjectId))
        : consentNeeds(await get(read, "consent", subjectId));
    const consentHistory = terms.action === "amend" ? [subjectId] : [];
    return mergeNeeds([subject, { approval: [id], request: [requestId], consentHistory }]);
  }
  const record = await get(read, kind, id);
  if (record.status === "awaiting_approval" && record.approvalId) {
    return needsOf(read, "approval", record.approvalId);
  }
  return "debtorId" in record ? paymentNeeds(record) : consentNeeds(record);
}

async function get<K extends Kind>(read: Reader, kind: K, id: string): Promise<Records[K]> {
  const record = await read.find(kind, id);
  if (!record) throw new Error(`The ${kind} ${id} does not exist`);
  return record;
}
