import type { FastifyRequest } from "fastify";
import type { Identifier } from "../../../engine/accounts/identifiers.ts";
import { joinSortCode } from "../../../engine/accounts/sort-codes.ts";
import type { Money } from "../../../engine/money.ts";
import { MAX_INSTRUCTIONS } from "../../../engine/orders/instruction.ts";
import type { Bank, Particulars, Party } from "../../../engine/payments/particulars.ts";
import { header, parseMediaType } from "../../../http/headers.ts";
import { parseJson } from "../../../http/json-body.ts";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import {
  bankOf,
  type CashAccount,
  type CreditTransfer,
  distinctDebtorAgents,
  type Pain001,
  particularsOf,
  readPain001,
} from "../../../iso20022/pain001.ts";
import { isStrict } from "../../../security/clients.ts";
import { bytesOf, readJson } from "../access/admission.ts";
import { callOf } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { withElectronicIban } from "./accounts.ts";
import { toMoney } from "./amounts.ts";
import { creditorOf, particularsOfJson } from "./particulars.ts";
import type { Product, Service } from "./products.ts";
import type { PaymentDetails } from "./record.ts";
import {
  type AccountReference,
  BulkPayment,
  PeriodicPayment,
  SinglePayment,
  StandingOrder,
  type Transfer,
} from "./schemas.ts";

const XML_TYPES = ["application/xml", "text/xml"];

/** One transfer, whichever form it came in. */
export interface Wanted {
  readonly money: Money;
  readonly creditor: Pick<Party, "address" | "bank"> & { readonly name: string };
  readonly creditorAccount: AccountReference;
  /** Takes the place of `creditorAccount` where the bank's code is part of the account's number. */
  readonly creditorNumber?: Identifier;
  /** A date, or a date and time. */
  readonly date?: string;
  readonly particulars: Particulars;
  /** What its parts are called in the client's document. */
  readonly fields: { readonly amount: string; readonly creditor: string; readonly agent: string };
}

export interface Initiation extends Pick<PaymentDetails, "standingOrder" | "original"> {
  readonly debtorAccount: AccountReference;
  /** Each bank that a file names as the debtor's. */
  readonly debtorBanks?: readonly Bank[];
  readonly transfers: readonly Wanted[];
}

export async function readInitiation(
  request: FastifyRequest,
  service: Service,
  product: Product,
): Promise<Initiation> {
  const initiation = await readBody(request, service, product);
  if (!isStrict(callOf(request).client)) return withElectronicIbans(initiation);
  if (!product.isXml) initiation.transfers.forEach(requireCapitals);
  return initiation;
}

function withElectronicIbans(initiation: Initiation): Initiation {
  const transfers = initiation.transfers.map((each) => ({
    ...each,
    creditorAccount: withElectronicIban(each.creditorAccount),
  }));
  return { ...initiation, debtorAccount: withElectronicIban(initiation.debtorAccount), transfers };
}

async function readBody(
  request: FastifyRequest,
  service: Service,
  { isXml }: Product,
): Promise<Initiation> {
  if (bytesOf(request).length === 0) throw new Problem("missing", "is required", "body");
  if (!isXml) return fromJson(readJson(request), service);
  if (service === "periodic-payments") return fromForm(request);
  const { type, charset } = parseMediaType(header(request, "content-type") ?? "");
  if (!XML_TYPES.includes(type)) {
    throw new Problem("unsupported_media", "must be application/xml", "Content-Type");
  }
  return fromPain001(readPain001(bytesOf(request), charset), service);
}

/** The OpenAPI file's `bicfi` has no small letters. Only a relaxed client may send them. */
function requireCapitals({ creditor: { bank }, fields }: Wanted): void {
  if (/[a-z]/.test(bank?.bic ?? ""))
    throw new Problem("malformed", "must be a BIC in capitals", fields.agent);
}

function fromJson(json: unknown, service: Service): Initiation {
  if (service === "periodic-payments") {
    const body = validate(PeriodicPayment, json);
    const { debtorAccount, startDate, endDate, frequency, executionRule } = body;
    const { dayOfExecution, monthsOfExecution } = body;
    const standingOrder = {
      startDate,
      endDate,
      frequency,
      executionRule,
      dayOfExecution,
      monthsOfExecution,
    };
    return { debtorAccount, standingOrder, transfers: [fromTransfer(body, "")] };
  }
  const body = service === "payments" ? validate(SinglePayment, json) : validate(BulkPayment, json);
  const { debtorAccount, requestedExecutionDate, requestedExecutionTime } = body;
  if (requestedExecutionDate && requestedExecutionTime) {
    throw new BerlinError(
      "PARAMETER_NOT_CONSISTENT",
      "excludes requestedExecutionDate",
      "requestedExecutionTime",
    );
  }
  const date = requestedExecutionDate ?? requestedExecutionTime;
  const transfers =
    "payments" in body
      ? body.payments.map((each, index) => fromTransfer(each, `payments[${index}].`, date))
      : [fromTransfer(body, "", date)];
  return { debtorAccount, transfers };
}

function fromTransfer(transfer: Transfer, prefix: string, date?: string): Wanted {
  const fields = {
    amount: `${prefix}instructedAmount`,
    creditor: `${prefix}creditorAccount`,
    agent: `${prefix}creditorAgent`,
  };
  return {
    money: toMoney(transfer.instructedAmount, fields.amount),
    creditor: creditorOf(transfer),
    creditorAccount: transfer.creditorAccount,
    date,
    particulars: particularsOfJson(transfer),
    fields,
  };
}

function fromPain001({ type, messageId, groups }: Pain001, service: Service): Initiation {
  const toReference = ({ iban, other, currency }: CashAccount): AccountReference =>
    other ? { other: { identification: other }, currency } : { iban, currency };
  const debtors = new Set(groups.map(({ debtorAccount }) => JSON.stringify(debtorAccount)));
  if (debtors.size > 1)
    throw new Problem("malformed", "must be the same in every PmtInf", "DbtrAcct");
  const transfers = groups.flatMap(({ id: groupId, executionDate, transfers: own }) =>
    own.map((transfer): Wanted => {
      const { amount, currency, endToEndId, creditorName: name } = transfer;
      const description = transfer.remittance ?? transfer.creditorReference;
      return {
        money: { amount, currency },
        creditor: { name, bank: bankOf(transfer.creditorAgent) },
        creditorNumber: ukNumberOf(transfer),
        creditorAccount: toReference(transfer.creditorAccount),
        date: executionDate,
        particulars: { description, ...particularsOf(transfer, groupId) },
        fields: {
          amount: `InstdAmt of ${endToEndId}`,
          creditor: `CdtrAcct of ${endToEndId}`,
          agent: `CdtrAgt of ${endToEndId}`,
        },
      };
    }),
  );
  const most = service === "bulk-payments" ? MAX_INSTRUCTIONS : 1;
  if (transfers.length > most) {
    throw new Problem("too_long_or_short", `must be at most ${most} for ${service}`, "NbOfTxs");
  }
  const debtorAccount = toReference(groups[0]?.debtorAccount ?? {});
  const debtorBanks = distinctDebtorAgents(groups);
  return { debtorAccount, debtorBanks, transfers, original: { type, messageId } };
}

/** ISO 20022 gives a UK account's sort code as its bank's member id. */
function ukNumberOf({ creditorAgent, creditorAccount }: CreditTransfer): Identifier | undefined {
  if (creditorAgent?.clearingSystem !== "GBDSC") return undefined;
  const value = joinSortCode({
    sortcode: creditorAgent.memberId,
    bankaccountno: creditorAccount.other,
  });
  return value === undefined ? undefined : { type: "sortCodeAccountNumber", value };
}

/** Implementation Guidelines, 5.3.4.2: the transfer in XML, and its dates in JSON. */
async function fromForm(request: FastifyRequest): Promise<Initiation> {
  const contentType = header(request, "content-type") ?? "";
  if (parseMediaType(contentType).type !== "multipart/form-data") {
    throw new Problem("unsupported_media", "must be multipart/form-data", "Content-Type");
  }
  const form = await new Response(new Uint8Array(bytesOf(request)), {
    headers: { "content-type": contentType },
  })
    .formData()
    .catch(() => Promise.reject(new Problem("malformed", "is not a multipart form", "body")));
  // The OpenAPI file and the guidelines name the second part differently.
  const dates = form.has("json_standingordermanagement")
    ? "json_standingordermanagement"
    : "json_standingorderType";
  const standingOrder = validate(
    StandingOrder,
    parseJson(await partOf(form, dates)),
    "exact",
    dates,
  );
  const message = readPain001(await partOf(form, "xml_sct"), undefined, "xml_sct");
  return { ...fromPain001(message, "periodic-payments"), standingOrder };
}

async function partOf(form: FormData, name: string): Promise<Uint8Array> {
  const [part, second] = form.getAll(name);
  if (!part || second) throw new Problem("missing", "is required, once", name);
  if (typeof part !== "string") return new Uint8Array(await part.arrayBuffer());
  // A part without a file name has been read as UTF-8 already.
  if (part.includes("\ufffd"))
    throw new Problem("malformed", "must be UTF-8, or have a filename", name);
  return Buffer.from(part);
}
