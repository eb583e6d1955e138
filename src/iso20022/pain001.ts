import { type Amount, formatAmount, isCurrency, type Money, parseMoney } from "../engine/money.ts";
import type { Particulars } from "../engine/payments/particulars.ts";
import { remittanceOf } from "../engine/payments/particulars.ts";
import { isDate, isDateTime } from "../http/validation.ts";
import type { Element } from "./element.ts";
import { readXml } from "./read.ts";

// National variants keep the message's name within a namespace of their own.
const MESSAGE_TYPE = /pain\.001\.001\.0[389]/;
// A currency with four decimals, to read a sum of amounts in any.
const FINEST_CURRENCY = "CLF";

export interface CashAccount {
  readonly iban?: string;
  /** The identification in any other scheme. */
  readonly other?: string;
  readonly currency?: string;
}

export interface CreditTransfer extends Money {
  readonly instructionId?: string;
  readonly endToEndId: string;
  readonly creditorName: string;
  readonly creditorAccount: CashAccount;
  readonly creditorBic?: string;
  /** The unstructured lines, joined by spaces. */
  readonly remittance?: string;
  readonly creditorReference?: string;
}

export interface PaymentGroup {
  readonly id: string;
  /** A date, or a date and time with or without a zone. */
  readonly executionDate: string;
  readonly debtorAccount: CashAccount;
  readonly transfers: readonly CreditTransfer[];
}

/** A CustomerCreditTransferInitiation whose counts and control sums have been checked. */
export interface Pain001 {
  /** Such as `pain.001.001.09`. */
  readonly type: string;
  readonly messageId: string;
  readonly groups: readonly PaymentGroup[];
}

/** Reads versions 03, 08 and 09, or throws a `Problem` that names the element and its line. */
export function readPain001(bytes: Uint8Array, charset?: string, field?: string): Pain001 {
  const root = readXml(bytes, charset, field);
  const type = MESSAGE_TYPE.exec(root.namespace)?.[0];
  if (root.name !== "Document" || !type) {
    throw root.fault("must be a Document in the namespace of pain.001.001.03, .08 or .09");
  }
  const message = root.get("CstmrCdtTrfInitn");
  const header = message.get("GrpHdr");
  const groups = some(message, "PmtInf").map(readGroup);
  header.get("NbOfTxs");
  checkTotals(
    header,
    groups.flatMap(({ transfers }) => transfers),
  );
  return { type, messageId: header.get("MsgId").value(35), groups };
}

/** What a transfer says about its references and purpose. Its creditor is resolved separately. */
export function particularsOf(transfer: CreditTransfer, groupReference: string): Particulars {
  const { endToEndId, instructionId, remittance: text, creditorReference: value } = transfer;
  return {
    endToEndId,
    instructionReference: instructionId,
    groupReference,
    remittance: remittanceOf([text], value ? [{ value }] : []),
  };
}

function readGroup(group: Element): PaymentGroup {
  const method = group.get("PmtMtd");
  if (!["TRF", "TRA"].includes(method.value())) throw method.fault("must be TRF or TRA");
  const transfers = some(group, "CdtTrfTxInf").map(readTransfer);
  checkTotals(group, transfers);
  return {
    id: group.get("PmtInfId").value(35),
    executionDate: readDate(group.get("ReqdExctnDt")),
    debtorAccount: readAccount(group.get("DbtrAcct")),
    transfers,
  };
}

function readTransfer(transfer: Element): CreditTransfer {
  const [remittance, bank] = [transfer.find("RmtInf"), transfer.find("CdtrAgt/FinInstnId")];
  const lines = remittance?.all("Ustrd").filter(({ content }) => content.trim());
  return {
    instructionId: transfer.text("PmtId/InstrId", 35),
    endToEndId: transfer.get("PmtId/EndToEndId").value(35),
    creditorName: transfer.get("Cdtr/Nm").value(),
    creditorAccount: readAccount(transfer.get("CdtrAcct")),
    creditorBic: bank?.text("BICFI", 11) ?? bank?.text("BIC", 11),
    remittance: lines?.map((line) => line.value()).join(" ") || undefined,
    creditorReference: remittance?.all("Strd")[0]?.text("CdtrRefInf/Ref", 35),
    ...readMoney(transfer.get("Amt/InstdAmt")),
  };
}

function readMoney(element: Element): Money {
  const { Ccy: currency = "" } = element.attributes;
  if (!isCurrency(currency)) throw element.fault("needs an ISO 4217 code as its Ccy");
  const money = parseMoney(element.value(), currency);
  if (money) return money;
  throw element.fault(`must be an amount of ${currency} such as 1234.50, not ${element.value()}`);
}

function readAccount(account: Element): CashAccount {
  const [iban, other] = [account.text("Id/IBAN", 42), account.text("Id/Othr/Id", 34)];
  if (!iban === !other) throw account.fault("needs either Id/IBAN or Id/Othr/Id", "missing");
  return { iban, other, currency: account.text("Ccy", 3) };
}

/** Version 03 has the date itself, and later ones a choice of a date or a time. */
function readDate(choice: Element): string {
  const element = choice.find("Dt") ?? choice.find("DtTm") ?? choice;
  const value = element.value();
  if (element.name === "DtTm") {
    if (isDateTime(value) || isDateTime(`${value}Z`)) return value;
    throw element.fault(`must be a time such as 2030-01-31T09:00:00Z, not ${value}`);
  }
  const date = value.replace(/(Z|[+-]\d\d:\d\d)$/, "");
  if (!isDate(date)) throw element.fault(`must be a date such as 2030-01-31, not ${value}`);
  return date;
}

function checkTotals(parent: Element, transfers: readonly Money[]): void {
  const [count, sum] = [parent.find("NbOfTxs"), parent.find("CtrlSum")];
  if (count && count.value().replace(/^0+/, "") !== `${transfers.length}`) {
    throw count.fault(`is ${count.value()}, but there are ${transfers.length} transactions`);
  }
  const total = transfers.reduce((before: Amount, { amount }) => before + amount, 0n);
  if (sum && parseMoney(sum.value(), FINEST_CURRENCY)?.amount !== total) {
    throw sum.fault(`is ${sum.value()}, but the amounts add up to ${formatAmount(total, 2)}`);
  }
}

function some(parent: Element, name: string): Element[] {
  const all = parent.all(name);
  if (all.length === 0) throw parent.fault(`needs ${name}`, "missing");
  return all;
}
