import { formatInstant, type Instant } from "../engine/clock.ts";
import { formatMoney, type Money } from "../engine/money.ts";
import { type Children, writeDocument } from "./write.ts";

export const PAIN_002_TYPES = ["pain.002.001.10", "pain.002.001.03"] as const;
export type Pain002Type = (typeof PAIN_002_TYPES)[number];

export interface Status {
  /** An ISO 20022 status code, such as ACSC. */
  readonly status: string;
  /** See `statusReasonOf`. */
  readonly reason?: string;
}

export interface TransferStatus extends Status, Money {
  readonly instructionId?: string;
  readonly endToEndId?: string;
}

export interface GroupStatus extends Status {
  readonly id: string;
  readonly transfers: readonly TransferStatus[];
}

export interface StatusReport extends Status {
  readonly messageId: string;
  readonly createdAt: Instant;
  readonly original: { readonly type: string; readonly messageId: string };
  readonly groups: readonly GroupStatus[];
}

// Version 03 has closed lists, which lack these codes.
const OLD_STATUSES: Record<string, string> = {
  ACCC: "ACSC",
  ACWP: "ACSC",
  CANC: "RJCT",
  PATC: "PDNG",
  RCVD: "PDNG",
};

/** A CustomerPaymentStatusReport. */
export function writePain002(report: StatusReport, type: Pain002Type = "pain.002.001.10"): string {
  const statusOf = (name: string, { status, reason }: Status): Children => ({
    [name]: type === "pain.002.001.03" ? (OLD_STATUSES[status] ?? status) : status,
    StsRsnInf: reason && { Rsn: { Cd: reason } },
  });
  return writeDocument(type, {
    CstmrPmtStsRpt: {
      GrpHdr: { MsgId: report.messageId, CreDtTm: formatInstant(report.createdAt) },
      OrgnlGrpInfAndSts: {
        OrgnlMsgId: report.original.messageId,
        OrgnlMsgNmId: report.original.type,
        OrgnlNbOfTxs: report.groups.reduce((count, { transfers }) => count + transfers.length, 0),
        ...statusOf("GrpSts", report),
      },
      OrgnlPmtInfAndSts: report.groups.map((group) => ({
        OrgnlPmtInfId: group.id,
        OrgnlNbOfTxs: group.transfers.length,
        ...statusOf("PmtInfSts", group),
        TxInfAndSts: group.transfers.map((transfer) => ({
          OrgnlInstrId: transfer.instructionId,
          OrgnlEndToEndId: transfer.endToEndId,
          ...statusOf("TxSts", transfer),
          OrgnlTxRef: {
            Amt: { InstdAmt: { "@Ccy": transfer.currency, "#text": formatMoney(transfer) } },
          },
        })),
      })),
    },
  });
}
