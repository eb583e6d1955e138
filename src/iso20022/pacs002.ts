import type { Element } from "./element.ts";
import { readXml } from "./read.ts";

const MAX_STATUSES = 1000;

export interface ReportedStatus {
  /** The id of the original transaction, or of its message. */
  readonly reference: string;
  /** An ISO 20022 status code, such as ACSC. */
  readonly status: string;
}

/** Reads an FIToFIPaymentStatusReport of any version, or throws a `Problem` that names the line. */
export function readPacs002(bytes: Uint8Array, charset?: string): ReportedStatus[] {
  const root = readXml(bytes, charset);
  if (root.name !== "Document" || !root.namespace.includes("pacs.002.001.")) {
    throw root.fault("must be a Document in a namespace of pacs.002.001");
  }
  const report = root.get("FIToFIPmtStsRpt");
  const groups = report.all("OrgnlGrpInfAndSts");
  const transactions = report.all("TxInfAndSts");
  const entries = [...transactions, ...reportedWhole(groups, transactions)];
  if (entries.length === 0 || entries.length > MAX_STATUSES) {
    throw report.fault(`must have 1 to ${MAX_STATUSES} TxInfAndSts or OrgnlGrpInfAndSts`);
  }
  const group = groups.length === 1 ? groups[0] : undefined;
  return entries.map((entry) => readEntry(entry, group));
}

/**
 * The groups whose status is all that the report says of their message. A transaction that names
 * no group, as in a batch under the rails' own id, may be of any, and then none counts.
 */
function reportedWhole(groups: readonly Element[], transactions: readonly Element[]): Element[] {
  if (transactions.length === 0) return [...groups];
  const idOf = (group: Element): string | undefined => group.text("OrgnlMsgId");
  const ids = new Set(groups.map(idOf));
  const detailed = new Set(
    transactions.map((each) => each.text("OrgnlGrpInf/OrgnlMsgId") ?? referenceOf(each)),
  );
  if (![...detailed].every((id) => ids.has(id))) return [];
  return groups.filter((group) => group.text("GrpSts") && !detailed.has(idOf(group)));
}

function referenceOf(entry: Element): string | undefined {
  return firstIn(entry, "OrgnlTxId", "OrgnlInstrId", "OrgnlGrpInf/OrgnlMsgId", "OrgnlMsgId");
}

function firstIn(entry: Element, ...paths: string[]): string | undefined {
  return paths.map((path) => entry.text(path, 35)).find(Boolean);
}

/** A transaction may leave its status to the report's only group. */
function readEntry(entry: Element, group: Element | undefined): ReportedStatus {
  const reference = referenceOf(entry);
  const status = firstIn(entry, "TxSts", "GrpSts") ?? group?.text("GrpSts");
  if (!reference) throw entry.fault("needs OrgnlTxId or OrgnlInstrId", "missing");
  if (!status) throw entry.fault("needs a status", "missing");
  return { reference, status };
}
