import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import { endOfToday, type Plan, readExpiry, type Span } from "../consents/plan.ts";
import { detailsOf } from "../consents/record.ts";
import { outsideConsent } from "../errors.ts";
import { toAmount } from "../fields.ts";
import { toCreditor, toParty } from "../parties.ts";
import { checkConsentId, type Instruction } from "../payments/order.ts";
import type { Sender } from "../version.ts";
import { readMulti, readSingle, SCHEDULE } from "./schedule.ts";
import { type ConsentData, ConsentDetail, NAMESPACE, PaymentRequest } from "./schemas.ts";

const EXPIRY = "Data.ExpirationDateTime";

export async function readConsent(detail: Details, { services, now }: Sender): Promise<Plan> {
  const { Data, Subscription } = validate(ConsentDetail, detail);
  const { DebtorAccount, CreditorAccount } = Data.Initiation;
  const { CreditorAgent: memberId } = CreditorAccount;
  const bank = memberId === undefined ? undefined : { memberId };
  const window = Data.AuthorizationExpirationTimeWindow;
  const validUntil = readExpiry(Data.ExpirationDateTime, now, EXPIRY);
  return {
    consentId: Data.ConsentId,
    validUntil,
    approveBy: window ? now + millisecondsIn(window) : undefined,
    needsSoleApprover: Data.AcceptedAuthorizationType === "UAEOF.Single",
    allowances: readAllowances(Data, { now, validUntil }),
    debtor: DebtorAccount && toParty(DebtorAccount, "Data.Initiation.DebtorAccount"),
    payees: [
      await toCreditor(services, CreditorAccount, "Data.Initiation.CreditorAccount", { bank }),
    ],
    webhook: Subscription?.Webhook,
    request: Data,
  };
}

export async function readPayment(message: unknown, consent: PaymentConsent): Promise<Instruction> {
  const { ConsentId, ...request } = validate(PaymentRequest, message, "exact", "message").Data;
  checkConsentId(consent, ConsentId);
  const { Amount, BeneficiaryReference } = request.Instruction;
  const {
    parts,
    payees: [payee],
    request: consented,
  } = detailsOf(consent);
  const part = (["single", "multi"] as const).find(
    (each) => NAMESPACE + parts[each]?.type === request.Type,
  );
  if (!part || !payee) {
    throw outsideConsent("Data.Type", "is not a type of the consent");
  }
  return {
    amount: toAmount(Amount, "Data.Instruction.Amount"),
    part,
    payee,
    purpose: request.PaymentPurposeCode,
    reference: BeneficiaryReference ?? (consented as ConsentData).BeneficiaryReference,
    request,
    content: message,
  };
}

/** Bank Service Initiation, 6.2. A consent with both parts is a combined one (6.2.3). */
function readAllowances(data: ConsentData, span: Span): Plan["allowances"] {
  const { SinglePayment: single, MultiPayment: multi } = data.ControlParameters.ConsentSchedule;
  if (!single && !multi)
    throw new Problem("missing", "needs SinglePayment or MultiPayment", SCHEDULE);
  if (
    !multi &&
    single?.Type === "UAEOF.SingleInstantPayment" &&
    span.validUntil > endOfToday(span.now)
  ) {
    throw new Problem(
      "malformed",
      `must be on the current date in Dubai for a ${single.Type}`,
      EXPIRY,
    );
  }
  // The text asks for a UserReference, and every example has a PayerReference in its place.
  if (multi && !(data.UserReference ?? multi.UserReference ?? data.PayerReference)) {
    throw new Problem(
      "missing",
      `or PayerReference is required for a ${multi.Type}`,
      "Data.UserReference",
    );
  }
  return {
    ...(single && { single: readSingle(single, span) }),
    ...(multi && { multi: readMulti(multi, span) }),
  };
}

function millisecondsIn(window: string): number {
  return window.split(":").reduce((total, part) => total * 60 + Number(part), 0) * 1000;
}
