import { inCapitals } from "../engine/accounts/spelling.ts";
import { type Amount, formatAmount, isCurrency, type Money, parseMoney } from "../engine/money.ts";
import type { Bank, Particulars } from "../engine/payments/particulars.ts";
import { remittanceOf } from "../engine/payments/particulars.ts";
import { isDate, isDateTime } from "../http/validation.ts";
import type { Element } from "./element.ts";
import { readXml } from "./read.ts";

// National variants keep the message's name within a namespace of their own.
const MESSAGE_TYPE = /pain\.001\.001\.0[389]/;
// A currency with four decimals, to read a sum of amounts in any.
const FINEST_CURRENCY = "CLF";
const NOT_PROVIDED = "NOTPROVIDED";

export interface CashAccount {
  readonly iban?: string;
  /** The identification in any other scheme. */
  readonly other?: string;
  readonly currency?: string;
}

export interface Agent extends Bank {
  /** The clearing system of its `memberId`, such as GBDSC for a UK sort code. */
  readonly clearingSystem?: string;
}

export interface CreditTransfer extends Money {
  readonly instructionId?: string;
  readonly endToEndId: string;
  readonly creditorName: string;
  readonly creditorAccount: CashAccount;
  readonly creditorAgent?: Agent;
  /** The unstructured lines, joined by spaces. */
  readonly remittance?: string;
  readonly creditorReference?: string;
}

export interface PaymentGroup {
  readonly id: string;
  /** A date, or a date and time with or without a zone. */
  readonly executionDate: string;
  readonly debtorAccount: CashAccount;
  readonly debtorAgent?: Agent;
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

/** The agent as a payment records it. */
export function bankOf(agent: Agent | undefined): Bank | undefined {
  return agent && { bic: agent.bic, memberId: agent.memberId, name: agent.name };
}

export function distinctDebtorAgents(groups: readonly PaymentGroup[]): Agent[] {
  const agents = groups.flatMap(({ debtorAgent }) => debtorAgent ?? []);
  return [...new Map(agents.map((agent) => [JSON.stringify(agent), agent])).values()];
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
    debtorAgent: readAgent(group.find("DbtrAgt/FinInstnId")),
    transfers,
  };
}

function readTransfer(transfer: Element): CreditTransfer {
  const remittance = transfer.find("RmtInf");
  const lines = remittance?.all("Ustrd").filter(({ content }) => content.trim());
  return {
    instructionId: transfer.text("PmtId/InstrId", 35),
    endToEndId: transfer.get("PmtId/EndToEndId").value(35),
    creditorName: transfer.get("Cdtr/Nm").value(),
    creditorAccount: readAccount(transfer.get("CdtrAcct")),
    creditorAgent: readAgent(transfer.find("CdtrAgt/FinInstnId")),
    remittance: lines?.map((line) => line.value()).join(" ") || undefined,
    creditorReference: remittance?.all("Strd")[0]?.text("CdtrRefInf/Ref", 35),
    ...readMoney(transfer.get("Amt/InstdAmt")),
  };
}

function readMoney(element: Element): Money {
  const { Ccy: currency = "" } = element.attributes;
  if (!isCurrency(currency))
    throw element.fault("needs the ISO 4217 code of a currency as its Ccy");
  const money = parseDecimal(element.value(), currency);
  if (money) return money;
  throw element.fault(`must be an amount of ${currency} such as 1234.50, not ${element.value()}`);
}

/** XML Schema, 3.2.3.1: a decimal may have a sign, and lack the digits on one side of its point. */
function parseDecimal(text: string, currency: string): Money | undefined {
  const [, sign, whole = "", fraction = ""] = /^([+-]?)(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole + fraction === "") return undefined;
  const money = parseMoney(
    `${whole.replace(/^0+/, "") || 0}.${fraction.replace(/0+$/, "") || 0}`,
    currency,
  );
  return sign === "-" && money?.amount !== 0n ? undefined : money;
}

function readAgent(id: Element | undefined): Agent | undefined {
  if (!id) return undefined;
  // SEPA files that give only an IBAN have this word where the schema wants a bank.
  const [bic, other] = [id.text("BICFI", 11) ?? id.text("BIC", 11), id.text("Othr/Id", 35)].map(
    (text) => (text && inCapitals(text) !== NOT_PROVIDED ? text : undefined),
  );
  const [memberId = other, name] = [id.text("ClrSysMmbId/MmbId", 35), id.text("Nm")];
  if (!bic && !memberId && !name) return undefined;
  const clearingSystem = id.text("ClrSysMmbId/ClrSysId/Cd");
  return { bic: bic && inCapitals(bic), memberId, name, clearingSystem };
}

function readAccount(account: Element): CashAccount {
  const [iban, other] = [account.text("Id/IBAN", 42), account.text("Id/Othr/Id", 34)];
  if (!iban === !other) throw account.fault("needs either Id/IBAN or Id/Othr/Id", "missing");
  const currency = account.text("Ccy", 3);
  if (currency !== undefined && !isCurrency(currency))
    throw account.get("Ccy").fault("must be the ISO 4217 code of a currency");
  return { iban, other, currency };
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
  if (sum && parseDecimal(sum.value(), FINEST_CURRENCY)?.amount !== total) {
    throw sum.fault(`is ${sum.value()}, but the amounts add up to ${formatAmount(total, 2)}`);
  }
}

function some(parent: Element, name: string): Element[] {
  const all = parent.all(name);
  if (all.length === 0) throw parent.fault(`needs ${name}`, "missing");
  return all;
}
