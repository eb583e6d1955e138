import { amountDue, type Bill, minimumDue } from "../../../engine/bills.ts";
import { formatMoney } from "../../../engine/money.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Casing } from "../settings.ts";
import { paymentDetails, renderDates, transactionStatus } from "../transactions/render.ts";

export function renderBill(bill: Bill, casing: Casing): object {
  const { currency } = bill;
  const due = amountDue(bill);
  const openStatus = bill.paid === 0n ? "unpaid" : "partialpaid";
  return {
    billReference: bill.reference,
    billStatus: due === 0n ? "paid" : openStatus,
    [casing === "openapi" ? "billdescription" : "billDescription"]: bill.description,
    currency,
    amountDue: formatMoney({ amount: due, currency }),
    minimumAmountDue: formatMoney({ amount: minimumDue(bill), currency }),
    dueDate: bill.dueDate,
    ...renderDates(bill),
  };
}

export function renderBillPayment(payment: Payment): object {
  return {
    billPaymentStatus: transactionStatus(payment),
    // The standard gives this field the provider's transaction reference, unless the client has one.
    requestingOrganisationTransactionReference: payment.id,
    ...paymentDetails(payment).billPayment,
    ...renderDates(payment),
  };
}
