import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import { usageOfPart } from "../../../engine/limits.ts";
import type { Amount } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import { type Plan, readExpiry } from "../consents/plan.ts";
import { detailsOf, type Part } from "../consents/record.ts";
import { outsideConsent } from "../errors.ts";
import { toAmount } from "../fields.ts";
import { type Creditor, keyOfIban, toCreditor, toParty } from "../parties.ts";
import { checkConsentId, type Instruction } from "../payments/order.ts";
import type { Sender } from "../version.ts";
import {
  bankOf,
  checkAuthentication,
  openConsentInformation,
  openPaymentInformation,
  type PaymentInformation,
  PII,
} from "./personal.ts";
import { readAllowances } from "./schedule.ts";
import { type ConsentData, ConsentDetail, PaymentRequest } from "./schemas.ts";

const INITIATION = `${PII}.Initiation`;

/** These may name several creditors, or none. */
const OPEN_TYPES = ["VariableOnDemand", "DelegatedAuthentication"];

export function requestOf(consent: PaymentConsent): ConsentData {
  return detailsOf(consent).request as ConsentData;
}

export async function readConsent(detail: Details, sender: Sender): Promise<Plan> {
  const { services, now } = sender;
  const { consent, subscription } = validate(ConsentDetail, detail);
  const { [PII]: jwe, ...request } = consent;
  refuseCurrencyRequest(request.CurrencyRequest, "consent.CurrencyRequest");
  const validUntil = readExpiry(request.ExpirationDateTime, now, "consent.ExpirationDateTime");
  const deadline = request.AuthorizationExpirationDateTime;
  const allowances = readAllowances(request.ControlParameters, { now, validUntil });
  const { DebtorAccount, Creditor = [] } =
    (await openConsentInformation(sender, jwe)).Initiation ?? {};
  checkCreditorCount(allowances, Creditor.length);
  return {
    consentId: request.ConsentId,
    baseConsentId: request.BaseConsentId,
    validUntil,
    approveBy: deadline
      ? readExpiry(deadline, now, "consent.AuthorizationExpirationDateTime")
      : undefined,
    needsSoleApprover: request.IsSingleAuthorization ?? false,
    allowances,
    debtor: DebtorAccount && toParty(DebtorAccount, `${INITIATION}.DebtorAccount`),
    payees: await Promise.all(
      Creditor.map((each, index) =>
        toCreditor(
          services,
          each.CreditorAccount,
          `${INITIATION}.Creditor[${index}].CreditorAccount`,
          { bank: bankOf(each) },
        ),
      ),
    ),
    webhook: subscription?.Webhook,
    request,
  };
}

export async function readPayment(
  message: unknown,
  consent: PaymentConsent,
  sender: Sender,
): Promise<Instruction> {
  const { Data } = validate(PaymentRequest, message, "exact", "message");
  const { ConsentId, CurrencyRequest, CreditorReference, [PII]: jwe, ...request } = Data;
  checkConsentId(consent, ConsentId);
  refuseCurrencyRequest(CurrencyRequest, "Data.CurrencyRequest");
  const consented = requestOf(consent);
  const amount = toAmount(request.Instruction.Amount, "Data.Instruction.Amount");
  const part = partFor(consent, amount);
  const information = jwe ? await openPaymentInformation(sender, jwe) : {};
  if (consented.ControlParameters.IsDelegatedAuthentication) checkAuthentication(information);
  return {
    amount,
    part,
    payee: await payeeFor(sender, consent, information),
    reference: CreditorReference ?? consented.CreditorReference,
    purpose: request.PaymentPurposeCode,
    request,
    content: { ...Data, [PII]: information },
  };
}

function refuseCurrencyRequest(given: unknown, path: string): void {
  if (given !== undefined)
    throw new Problem("unknown_field", "is not supported: payments are domestic", path);
}

function checkCreditorCount({ file, ...others }: Plan["allowances"], count: number): void {
  const fixed = Object.values(others).find(({ type }) => !OPEN_TYPES.includes(type));
  if (file || !fixed || count === 1) return;
  throw new Problem(
    "malformed",
    `must have exactly one entry for a ${fixed.type}`,
    `${INITIATION}.Creditor`,
  );
}

/** A payment names no part. Of a combined consent, the first with its amount is the single one. */
function partFor({ limits: { parts }, usage }: PaymentConsent, amount: Amount): Part {
  if (!parts) throw outsideConsent("Data.ConsentId", "is for a file payment");
  const isSingle = parts.single?.fixedAmount === amount && usageOfPart(usage, "single").count === 0;
  return isSingle || !parts.multi ? "single" : "multi";
}

/** A creditor of the consent keeps the name that the customer saw. The engine refuses any other. */
async function payeeFor(
  { services }: Sender,
  consent: PaymentConsent,
  { Initiation }: PaymentInformation,
): Promise<Creditor> {
  const { payees } = detailsOf(consent);
  if (Initiation) {
    const [account, bank] = [Initiation.CreditorAccount, bankOf(Initiation)];
    const known = payees.find(({ iban }) => keyOfIban(iban) === keyOfIban(account.Identification));
    if (known && !bank) return known;
    const checked = await toCreditor(services, account, `${INITIATION}.CreditorAccount`, { bank });
    return known ?? checked;
  }
  if (payees[0] && payees.length === 1) return payees[0];
  throw new Problem(
    "missing",
    "is required unless the consent has exactly one creditor",
    INITIATION,
  );
}
