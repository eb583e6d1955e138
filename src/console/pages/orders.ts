import {
  isCancellable,
  ORDER_TRANSITIONS,
  type Order,
  progressOf,
} from "../../engine/orders/order.ts";
import { browseOrders, browsePayments } from "../../store/listings.ts";
import { type Content, html } from "../../web/html.ts";
import { button, live, paged, searchForm } from "../forms.ts";
import { historySection, paymentTable, storedDetails, through } from "../records.ts";
import { filterFields, filtersOf, interpret, typedId } from "../search.ts";
import { messagesSection } from "../traffic/diagram.ts";
import { threadOfRecord } from "../traffic/threads.ts";
import { found, type Page, type View, type Visit } from "../visit.ts";
import { badge, facts, recordLink, section, table, time, words } from "../widgets.ts";

export const orderPages: readonly Page[] = [
  { path: "/console/orders", menu: "Orders", show: listOrders },
  { path: "/console/orders/:id", show: showOrder, act: cancelOrder },
];

async function listOrders(visit: Visit): Promise<View> {
  const { engine, database } = visit.services;
  const exact = await engine.read.find("order", await typedId(visit));
  const search = { ...filtersOf(visit), ...(await interpret(visit)), after: visit.after("id") };
  const slice = exact ? { items: [exact] } : await browseOrders(database, search);
  const rows = slice.items.map(async (order) => [
    recordLink("orders", order.id),
    badge(order.status),
    paymentCounts(order),
    nextDue(order),
    await through(visit, order),
    time(order.createdAt),
  ]);
  const headings = ["Order", "Status", "Payments", "Next due", "Through", "Created"];
  const ifEmpty = visit.url.search ? "No order matches." : "No orders yet.";
  const statuses = Object.keys(ORDER_TRANSITIONS);
  return {
    title: "Orders",
    body: [
      searchForm(visit, "Id, account or client", filterFields(visit, statuses)),
      paged(visit, slice, table(headings, await Promise.all(rows), ifEmpty)),
    ],
  };
}

export async function showOrder(visit: Visit, id: string): Promise<View> {
  const { engine, database } = visit.services;
  const order = found(await engine.read.find("order", id), "order");
  const { status, stopReason, authority, total } = order;
  const { waiting, cancelled } = progressOf(order);
  const { items, next } = await browsePayments(database, { orderId: id });
  const messages = messagesSection(visit, (all) => threadOfRecord(all, order, items));
  const history = await historySection(visit, "order", id);
  const more = next && html`<p><a href="/console/payments?q=${id}">All its payments</a></p>`;
  return {
    title: `Order of ${total} instruction${total === 1 ? "" : "s"}`,
    tools: isCancellable(order) && visit.form(button("Cancel the rest", "do", "cancel", "danger")),
    body: live(visit, [
      facts([
        ["Status", [badge(status), stopReason && ` ${words(stopReason)}`]],
        [
          "Rests on",
          authority.kind === "consent"
            ? ["The customer's consent ", recordLink("consents", authority.consentId)]
            : "The client's own standing",
        ],
        ["Through", await through(visit, order)],
        ["Instructions", `${waiting} to run, ${cancelled} cancelled`],
        ["Payments", paymentCounts(order)],
        ["Next due", nextDue(order)],
        ["Id", html`<code>${id}</code>`],
      ]),
      html`<div class="${messages ? "split" : ""}">${messages}<div>${history}</div></div>`,
      section("Payments", [await paymentTable(visit, items, "None yet."), more]),
      authority.kind === "client" && storedDetails(visit, order.details),
    ]),
  };
}

export async function cancelOrder(visit: Visit, id: string): Promise<string> {
  await visit.admin("DELETE", `/admin/orders/${encodeURIComponent(id)}`);
  return `${visit.url.pathname}?done=cancelled`;
}

function paymentCounts(order: Order): string {
  const { completed, underWay, failed } = progressOf(order);
  return `${completed} completed, ${underWay} under way, ${failed} rejected`;
}

function nextDue(order: Order): Content {
  const { nextDueAt, waiting } = progressOf(order);
  return waiting > 0 && nextDueAt !== undefined && time(nextDueAt);
}
