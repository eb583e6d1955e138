import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { PaymentConsent } from "../../../../engine/consents/consent.ts";
import type { InstructionDraft } from "../../../../engine/orders/instruction.ts";
import type { OrderDraft } from "../../../../engine/orders/placing.ts";
import { explained } from "../../../../http/explain.ts";
import { parseMediaType } from "../../../../http/headers.ts";
import { Problem } from "../../../../http/problem.ts";
import {
  bankOf,
  type CreditTransfer,
  distinctDebtorAgents,
  type Pain001,
  particularsOf,
  readPain001,
} from "../../../../iso20022/pain001.ts";
import { oncePerFile } from "../../../kit/files.ts";
import { senderOf } from "../../call.ts";
import { today } from "../../consents/plan.ts";
import type { ConsentDetails } from "../../consents/record.ts";
import { faultIn, outsideConsent } from "../../errors.ts";
import { renderAmount } from "../../fields.ts";
import { submitMessage } from "../../idempotency.ts";
import { accountsAt, type Creditor, keyOfIban, toCreditor, toParty } from "../../parties.ts";
import { transferFor } from "../../payments/order.ts";
import { errorFor } from "../../payments/refusals.ts";
import { type Base, CURRENCY, type Sender } from "../../version.ts";
import { requestOf } from "../requests.ts";
import type { FilePayment } from "../schemas.ts";

const MAX_PAYEES_SHOWN = 20;
// Each look-up may be a call to the provider's core, whose connections every payment shares.
const LOOKUPS_AT_ONCE = 32;

export function fileTermsOf(consent: PaymentConsent): FilePayment {
  const terms = requestOf(consent).ControlParameters.ConsentSchedule?.FilePayment;
  if (!terms) throw faultIn("ConsentId", 400, "Consent.Invalid", "is not for a file payment");
  return terms;
}

export async function upload(
  base: Base,
  request: FastifyRequest,
  consent: PaymentConsent,
): Promise<void> {
  if (!Buffer.isBuffer(request.body)) throw new Problem("missing", "is required", "body");
  const { charset } = parseMediaType(request.headers["content-type"] ?? "");
  const { order, file } = await readFile(senderOf(base, request), consent, request.body, charset);
  const { request: outcome } = await submitMessage(
    base,
    request,
    { fileOf: consent.id },
    (submission) => base.services.engine.attachOrder(submission, consent.id, order, { file }),
    // This operation lists no 409.
    400,
  );
  // The hash has matched, so a file that the consent has already is this one.
  if (outcome.refusal && outcome.refusal !== "consent_exists") throw errorFor(outcome.refusal);
}

/** The order in a file, which must be the very one that the consent describes. */
async function readFile(
  sender: Sender,
  consent: PaymentConsent,
  bytes: Buffer,
  charset: string | undefined,
): Promise<{ order: OrderDraft; file: ConsentDetails["file"] }> {
  const terms = fileTermsOf(consent);
  checkTerm("FileHash", terms.FileHash.padEnd(44, "="), hash("sha256", bytes, "base64"));
  const file = readPain001(bytes, charset);
  const transfers = file.groups.flatMap(({ id, transfers }) =>
    transfers.map((transfer) => ({ ...transfer, groupId: id })),
  );
  const sum = transfers.reduce((before, { amount }) => before + amount, 0n);
  checkTerm("FileType", terms.FileType.slice(-file.type.length), file.type);
  checkTerm("NumberOfTransactions", `${terms.NumberOfTransactions}`, `${transfers.length}`);
  checkTerm(
    "ControlSum",
    renderAmount(consent.limits.maxValue ?? 0n).Amount,
    renderAmount(sum).Amount,
  );
  // A consent that is answered late may leave the file's date behind, but nothing is paid early.
  const date = terms.RequestedExecutionDate ?? today(sender.now);
  const later = file.groups.find(({ executionDate }) => executionDate.slice(0, 10) > date);
  if (later) checkTerm("RequestedExecutionDate", date, later.executionDate);

  const paid = await withPayees(sender, consent, transfers);
  const instructions = paid.map(({ transfer, payee }): InstructionDraft => {
    const { amount, remittance: description, groupId } = transfer;
    const priced = transferFor(sender, consent, { amount, payee, part: "file" }).transfer;
    return {
      description,
      details: {},
      ...particularsOf(transfer, groupId),
      ...priced,
    };
  });
  const summary: ConsentDetails["file"] = {
    type: file.type,
    messageId: file.messageId,
    debtorIban: await debtorOf(sender, file),
    transfers: paid.slice(0, MAX_PAYEES_SHOWN).map(({ transfer, payee: { iban, name } }) => ({
      iban,
      name,
      amount: renderAmount(transfer.amount).Amount,
    })),
  };
  const once = oncePerFile(sender.client, file.messageId);
  return { order: { instructions, awaitsRelease: true, ...once }, file: summary };
}

function checkTerm(field: keyof FilePayment, expected: string, arrived: string): void {
  if (expected === arrived) return;
  const error = outsideConsent(field, `is ${expected} in the consent and ${arrived} in the file`);
  throw explained(error, { check: field, expected, arrived });
}

async function withPayees<Transfer extends CreditTransfer>(
  { services }: Sender,
  consent: PaymentConsent,
  transfers: readonly Transfer[],
): Promise<{ transfer: Transfer; payee: Creditor }[]> {
  const lookups = new Map<string, Promise<Creditor>>();
  const withPayee = async (
    transfer: Transfer,
  ): Promise<{ transfer: Transfer; payee: Creditor }> => {
    const { endToEndId, currency, amount, creditorName, creditorAccount } = transfer;
    const path = `CdtTrfTxInf[${endToEndId}]`;
    if (currency !== CURRENCY || amount === 0n)
      throw new Problem("malformed", `must be in ${CURRENCY} and above zero`, `${path}.Amt`);
    const account = { Identification: creditorAccount.iban ?? "", Name: { en: creditorName } };
    const party = toParty(account, `${path}.CdtrAcct`);
    const key = keyOfIban(party.iban);
    if (consent.creditorKeys?.includes(key) === false)
      throw outsideConsent(`${path}.CdtrAcct`, "is not a creditor of the consent");
    // The consent has the file's hash.
    const agent = { bank: bankOf(transfer.creditorAgent), isFixed: true };
    const named = JSON.stringify([key, agent.bank]);
    const lookup = lookups.get(named) ?? toCreditor(services, account, `${path}.CdtrAcct`, agent);
    lookups.set(named, lookup);
    return { transfer, payee: { ...(await lookup), ...party } };
  };
  const paid = [];
  for (let from = 0; from < transfers.length; from += LOOKUPS_AT_ONCE) {
    paid.push(...(await Promise.all(transfers.slice(from, from + LOOKUPS_AT_ONCE).map(withPayee))));
  }
  return paid;
}

async function debtorOf({ services }: Sender, { groups }: Pain001): Promise<string> {
  const ibans = groups.map(({ debtorAccount }) => debtorAccount.iban ?? "");
  const [iban] = ibans;
  if (!iban || new Set(ibans.map(keyOfIban)).size > 1)
    throw new Problem("malformed", "must be the same IBAN throughout the file", "DbtrAcct");
  for (const agent of distinctDebtorAgents(groups)) {
    if (await services.ownBank.isRuledOut(agent, await accountsAt(services.engine.read, iban)))
      throw new Problem("malformed", "is not the bank of DbtrAcct", "DbtrAgt");
  }
  return iban;
}
