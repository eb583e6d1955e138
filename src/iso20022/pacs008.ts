import { formatInstant, type Instant } from "../engine/clock.ts";
import { formatMoney, type Money } from "../engine/money.ts";
import type { Party } from "../engine/payments/particulars.ts";
import { type Children, writeDocument } from "./write.ts";

const NOT_PROVIDED = "NOTPROVIDED";
const BIC = /^[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?$/;

export interface InterbankTransfer {
  /** At most 35 characters. It serves as the message's id and the transaction's. */
  readonly id: string;
  readonly endToEndId?: string;
  readonly createdAt: Instant;
  readonly settled: Money;
  /** What the debtor paid, when that is in another currency. */
  readonly instructed?: Money;
  readonly debtor: Party;
  readonly creditor: Party;
  readonly remittance?: string;
}

/** An FIToFICustomerCreditTransfer (pacs.008.001.08) of one transaction. */
export function writePacs008(transfer: InterbankTransfer): string {
  const { id, debtor, creditor, instructed, remittance } = transfer;
  return writeDocument("pacs.008.001.08", {
    FIToFICstmrCdtTrf: {
      GrpHdr: {
        MsgId: id,
        CreDtTm: formatInstant(transfer.createdAt),
        NbOfTxs: 1,
        SttlmInf: { SttlmMtd: "CLRG" },
      },
      CdtTrfTxInf: {
        PmtId: { InstrId: id, EndToEndId: cut(transfer.endToEndId, 35) ?? NOT_PROVIDED, TxId: id },
        IntrBkSttlmAmt: amountOf(transfer.settled),
        InstdAmt: instructed && amountOf(instructed),
        ChrgBr: "SLEV",
        Dbtr: { Nm: cut(debtor.name, 140) },
        DbtrAcct: accountOf(debtor),
        DbtrAgt: agentOf(debtor),
        CdtrAgt: agentOf(creditor),
        Cdtr: { Nm: cut(creditor.name, 140) },
        CdtrAcct: accountOf(creditor),
        RmtInf: remittance ? { Ustrd: remittance.match(/.{1,140}/gsu) ?? [] } : undefined,
      },
    },
  });
}

function amountOf(money: Money): Children {
  return { "@Ccy": money.currency, "#text": formatMoney(money) };
}

function accountOf({ account }: Party): Children | undefined {
  if (!account) return undefined;
  const { type, value } = account;
  if (type === "iban") return { Id: { IBAN: value } };
  if (type === "sortCodeAccountNumber") return { Id: { Othr: { Id: value.slice(6) } } };
  if ([...value].length <= 34) return { Id: { Othr: { Id: value, SchmeNm: { Prtry: type } } } };
  // Too long for an account's id, and cutting it would name another account.
  return { Id: { Othr: { Id: NOT_PROVIDED } }, Prxy: { Tp: { Prtry: type }, Id: value } };
}

function agentOf({ account, bank }: Party): Children {
  // A client may give a BIC where any id of the bank would do.
  const bic = bank?.bic ?? bank?.memberId ?? "";
  const sortCode = account?.type === "sortCodeAccountNumber" && account.value.slice(0, 6);
  const isNamed = BIC.test(bic);
  return {
    FinInstnId: {
      BICFI: isNamed ? bic : undefined,
      ClrSysMmbId: sortCode ? { ClrSysId: { Cd: "GBDSC" }, MmbId: sortCode } : undefined,
      Nm: cut(bank?.name, 140),
      Othr: isNamed || sortCode ? undefined : { Id: cut(bic, 35) ?? NOT_PROVIDED },
    },
  };
}

function cut(text: string | undefined, length: number): string | undefined {
  return text ? [...text].slice(0, length).join("") : undefined;
}
