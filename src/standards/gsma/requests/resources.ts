import type { Account } from "../../../engine/accounts/account.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Consent, PaymentConsent } from "../../../engine/consents/consent.ts";
import type { Order } from "../../../engine/orders/order.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Request } from "../../../engine/requests.ts";
import type { RecordView } from "../../../engine/write/workspace.ts";
import { renderAccount } from "../accounts/render.ts";
import { renderBatch } from "../batches/render.ts";
import { renderBillPayment } from "../bills/render.ts";
import { renderCode } from "../codes/render.ts";
import { renderLink } from "../links/render.ts";
import { renderMandate } from "../mandates/render.ts";
import { renderQuotation } from "../quotations/render.ts";
import { renderTransaction } from "../transactions/render.ts";
import { detailsOf, objectIdOf } from "./state.ts";

export type Subject = Payment | Order | Consent | Account;

export function findSubject(records: RecordView, { subjectId = "" }: Request): Subject | undefined {
  return (
    records.find("payment", subjectId) ??
    records.find("consent", subjectId) ??
    records.find("order", subjectId) ??
    records.find("account", subjectId)
  );
}

/** The final representation of what a request created. */
export function renderResource(
  request: Request,
  subject: Subject | undefined,
  now: Instant,
): object {
  const { resource, casing } = detailsOf(request);
  switch (resource) {
    case "transaction":
      return renderTransaction(subject as Payment);
    case "billPayment":
      return renderBillPayment(subject as Payment);
    case "mandate":
      return renderMandate(subject as PaymentConsent, now);
    case "link":
      return renderLink(subject as PaymentConsent);
    case "code":
      return renderCode(subject as PaymentConsent, now);
    case "batch":
      return renderBatch(subject as Order, casing);
    case "account":
      return renderAccount(subject as Account);
    case "quotation":
      return renderQuotation(request);
  }
}

/** Where the request's resource can be read, relative to `/mm`. A bill payment is a transaction too. */
export function linkTo(request: Request): string | undefined {
  const id = objectIdOf(request);
  if (id === undefined) return undefined;
  const { resource, path } = detailsOf(request);
  return {
    transaction: `/transactions/${id}`,
    billPayment: `/transactions/${id}`,
    mandate: `/accounts/mandatereference/${id}/debitmandates/${id}`,
    link: `/accounts/linkref/${id}/links/${id}`,
    batch: `/batchtransactions/${id}`,
    quotation: `/quotations/${id}`,
    code: path,
    account: path,
  }[resource];
}
