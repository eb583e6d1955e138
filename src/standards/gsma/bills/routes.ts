import { parseAmount } from "../../../engine/money.ts";
import { priceOf } from "../../../engine/pricing.ts";
import { Problem } from "../../../http/problem.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { partiesOf, readableAccounts } from "../accounts/access.ts";
import { AccountParams, accountPaths } from "../accounts/path.ts";
import { actorOn, callOf } from "../call.ts";
import { underMandate } from "../mandates/access.ts";
import { renderPage, toPaging } from "../paging.ts";
import { CREATED, type Perform, runFlow } from "../requests/flows.ts";
import { holdMsOf } from "../transactions/drafts.ts";
import { productOf } from "../transactions/pricing.ts";
import { findBillPayments, findBillToPay } from "./lookup.ts";
import { renderBill, renderBillPayment } from "./render.ts";
import { BillParams, BillPayment, type BillPaymentBody, BillsQuery } from "./schemas.ts";
import { withSettledOnly } from "./settled.ts";

const PAYMENT_PATHS = [
  ...accountPaths("/bills/:billReference/payments"),
  ...accountPaths("/bills/payments"),
  "/bills/:billReference/payments",
];

export function billRoutes(api: Operations): void {
  api.add(
    "GET",
    accountPaths("/bills"),
    { summary: "List an account's bills", params: AccountParams, query: BillsQuery },
    async (request, reply) => {
      const call = callOf(request);
      const paging = toPaging(request.query);
      const accounts = await readableAccounts(
        call,
        request.params,
        request.query.currency,
        "finances",
      );
      const debtorIds = accounts.map(({ id }) => id);
      const page = await call.services.engine.read.bills({ debtorIds }, paging);
      const items = await withSettledOnly(call.services.engine.read, page.items);
      return renderPage(reply, { ...page, items }, (bill) => renderBill(bill, call.casing));
    },
  );

  api.add(
    "POST",
    PAYMENT_PATHS,
    { summary: "Pay a bill", params: BillParams, body: BillPayment, answers: CREATED },
    ({ params, body }, reply) => runFlow(reply, "billPayment", pay(params, body)),
  );
  api.add(
    "GET",
    PAYMENT_PATHS,
    { summary: "List a bill's payments", params: BillParams, query: BillsQuery },
    async (request, reply) => {
      const call = callOf(request);
      const paging = toPaging(request.query);
      const filter = await findBillPayments(call, request.params, request.query.currency);
      return renderPage(
        reply,
        await call.services.engine.read.payments(filter, paging),
        renderBillPayment,
      );
    },
  );
}

function pay(params: BillParams, body: BillPaymentBody): Perform {
  return async (call, submission) => {
    const { engine, tariff } = call.services;
    const { amountPaid, paidAmount = amountPaid, currency } = body;
    const amount = parseAmount(amountPaid);
    if (parseAmount(paidAmount) !== amount) {
      throw new Problem("malformed", "differs from amountPaid", "paidAmount");
    }
    const { id, debtorId, creditorId, description } = await findBillToPay(call, params, currency);
    const parties = await partiesOf(call, { debtorId, creditorId });
    const order = {
      amount,
      currency,
      debtorId,
      creditorId,
      fee: priceOf(tariff, productOf("billpay"), { amount, currency })?.fee || undefined,
      billId: id,
      settlesBill: body.paymentType === "fullpayment",
      holdMs: holdMsOf(call),
      category: "billpay",
      description,
      details: { amount: amountPaid, ...parties, billPayment: body },
    };
    const actor = await actorOn(call, debtorId);
    return engine.pay(submission(actor), await underMandate(call, actor, order));
  };
}
