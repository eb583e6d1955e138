import { inCapitals } from "../../../engine/accounts/spelling.ts";
import type { Consent, PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Submission } from "../../../engine/engine.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Submitted } from "../../../engine/requests.ts";
import type { Reader } from "../../../engine/storage.ts";
import type { Base } from "../call.ts";
import { badRequest } from "../errors.ts";
import { toPayable } from "../payments/amounts.ts";
import { checkMatch } from "../payments/match.ts";
import {
  descriptionOf,
  type Initiation,
  type OrderRequest,
  referenceOf,
} from "../payments/messages.ts";
import { particularsOf } from "../payments/particulars.ts";
import { renderDebtor, toPayee } from "../payments/parties.ts";
import { detailsOf, type PaymentOrder } from "../payments/product.ts";
import { describeRefusal } from "../payments/refusals.ts";
import { paymentStanding, renderStanding } from "../payments/statuses.ts";
import { upgradeInitiation } from "../payments/upgrade.ts";
import { STANDARD, type Version } from "../versions.ts";
import { refuseSupplement } from "./consent.ts";

const ROOT = "Data.Instruction";
const SCHEMES_WITH_BANK = ["UK.OBIE.IBAN", "UK.OBIE.SortCodeAccountNumber"];

type PaymentDetails = { readonly version: Version; readonly Instruction: Initiation };

/** The engine checks the amount, the creditor and the dates against the consent, under its lock. */
export async function submitPayment(
  base: Base,
  submission: Submission,
  consent: PaymentConsent,
  { Data, Risk }: OrderRequest,
): Promise<Submitted> {
  const { Instruction = {}, Initiation } = Data;
  const { id: consentId, accountId: debtorId = "", currency } = consent;
  refuseSupplement(Instruction, ROOT);
  checkManner(consent, Data);
  const agreed = referenceOf(Initiation);
  if (agreed)
    checkMatch(agreed, referenceOf(Instruction) ?? agreed, [ROOT, "RemittanceInformation"]);
  const money = toPayable(Instruction.InstructedAmount, `${ROOT}.InstructedAmount`, currency);
  const CreditorAgent = agentOf(Initiation, Instruction);
  const payee = await toPayee(base, { ...Instruction, CreditorAgent }, currency, ROOT);
  // A creditor of the consent keeps the name that the customer saw.
  const { Name: name = payee.creditor.name } = Initiation.CreditorAccount ?? {};
  return base.services.engine.pay(submission, {
    consentId,
    debtorId,
    ...money,
    ...payee,
    ...particularsOf({ ...Initiation, ...Instruction }, Risk),
    creditor: { ...payee.creditor, name },
    keepsRejection: true,
    category: "domestic-vrp",
    description: agreed ?? descriptionOf(Instruction) ?? descriptionOf(Initiation),
    details: { version: base.version, Instruction } satisfies PaymentDetails,
  });
}

/** The same number at another bank is another account, so a consent's creditor keeps its bank. */
function agentOf(
  agreed: Initiation,
  { CreditorAgent: given }: Initiation,
): Initiation["CreditorAgent"] {
  const { CreditorAccount: account, CreditorAgent: agent } = agreed;
  if (!account || !given) return given ?? agent;
  if (!agent && SCHEMES_WITH_BANK.includes(account.SchemeName)) return given;
  checkMatch(bankKeyOf(agent), bankKeyOf(given), [ROOT, "CreditorAgent"]);
  return agent;
}

function bankKeyOf({ Identification, Name }: Initiation["CreditorAgent"] = {}): string | undefined {
  return Identification === undefined ? Name : inCapitals(Identification).padEnd(11, "X");
}

function checkManner(consent: Consent, given: OrderRequest["Data"]): void {
  const control = detailsOf(consent).request.Data.ControlParameters;
  const choices = {
    VRPType: given.VRPType,
    PSUAuthenticationMethods: given.PSUAuthenticationMethod,
    PSUInteractionTypes: given.PSUInteractionType,
  };
  for (const [field, value] of Object.entries(choices)) {
    if (value && control?.[field as keyof typeof choices]?.includes(value) === false)
      throw badRequest(
        "Rules.FailsControlParameters",
        `Data.ControlParameters.${field}`,
        `does not have ${value}`,
      );
  }
}

export async function findPayment(read: Reader, id: string): Promise<PaymentOrder | undefined> {
  const payment = await read.find("payment", id);
  const consent = await read.find("consent", payment?.consentId ?? "");
  if (payment?.standard !== STANDARD || !consent) return undefined;
  const details = paymentDetailsOf(payment);
  return { id: payment.id, createdAt: payment.createdAt, consent, details, payments: [payment] };
}

export async function renderPayment(
  base: Base,
  { consent, payments }: PaymentOrder,
): Promise<object> {
  const payment = payments[0] as Payment;
  const { version, Instruction } = paymentDetailsOf(payment);
  const DebtorAccount = await renderDebtor(base, consent);
  const olderReason = base.version === "v3.1" &&
    payment.refusal && {
      StatusReason: "UK.OBIE.OtherReason",
      StatusReasonDescription: describeRefusal(payment.refusal),
    };
  return {
    ...renderStanding(paymentStanding(payment), base.version),
    ...olderReason,
    DebtorAccount,
    Refund: detailsOf(consent).request.Data.ReadRefundAccount === "Yes" ? DebtorAccount : undefined,
    Instruction: version === base.version ? Instruction : upgradeInitiation(Instruction),
  };
}

function paymentDetailsOf({ details }: Payment): PaymentDetails {
  return details as PaymentDetails;
}
