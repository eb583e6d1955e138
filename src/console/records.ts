import type { Event } from "../engine/events.ts";
import type { Payment } from "../engine/payments/payment.ts";
import { maskText } from "../traffic/mask.ts";
import { type Content, type Html, html, quoted } from "../web/html.ts";
import { showBody } from "./traffic/exchange.ts";
import type { Visit } from "./visit.ts";
import {
  badge,
  clientLink,
  disclosure,
  money,
  recordLink,
  section,
  table,
  time,
  words,
} from "./widgets.ts";

const LATEST_EVENTS = 50;

export async function accountLink({ services }: Visit, id = "", name?: string): Promise<Content> {
  const account = await services.engine.read.find("account", id);
  return account && html`<a href="/console/accounts/${id}">${quoted(name ?? account.name)}</a>`;
}

/** Not everyone who acts is registered: Mojaloop's hub and its banks have no page. */
export async function actorLink({ services }: Visit, id: string): Promise<Content> {
  return (await services.clients.find(id)) ? clientLink(id) : quoted(id);
}

export async function through(
  visit: Visit,
  { standard, clientId }: Pick<Payment, "standard" | "clientId">,
): Promise<Html> {
  return html`${standard}<small>${await actorLink(visit, clientId)}</small>`;
}

/** A link to the payment, consent or order that the id is of, or that the request with that id made. */
export async function subjectLink({ services }: Visit, id: string): Promise<Html | undefined> {
  const { read } = services.engine;
  const subjectId = (await read.find("request", id))?.subjectId ?? id;
  for (const kind of ["payment", "consent", "order"] as const) {
    if (await read.find(kind, subjectId)) return html`${kind} ${recordLink(`${kind}s`, subjectId)}`;
  }
  return undefined;
}

export async function subjectLinks(visit: Visit, ids: readonly string[]): Promise<Content> {
  const links = await Promise.all(ids.map((id) => subjectLink(visit, id)));
  const distinct = new Map(links.flatMap((link) => (link ? [[link.text, link]] : [])));
  return (
    distinct.size > 0 && [...distinct.values()].map((link, index) => [index > 0 && ", ", link])
  );
}

export async function paymentTable(
  visit: Visit,
  payments: readonly Payment[],
  ifEmpty: Content,
): Promise<Html> {
  const rows = payments.map(async (payment) => [
    recordLink("payments", payment.id),
    money(payment),
    badge(payment.status),
    await accountLink(visit, payment.debtorId),
    [
      await accountLink(visit, payment.creditorId, payment.creditor?.name),
      payment.description && html`<small>${quoted(payment.description.slice(0, 80))}</small>`,
    ],
    await through(visit, payment),
    time(payment.createdAt),
  ]);
  const headings = ["Payment", ">Amount", "Status", "From", "To", "Through", "Created"];
  return table(headings, await Promise.all(rows), ifEmpty);
}

export async function historySection(
  { services }: Visit,
  kind: Event["resourceKind"],
  id: string,
): Promise<Html> {
  const all = await services.engine.read.eventsOf(id);
  const events = all.filter(({ resourceKind }) => resourceKind === kind);
  const items = events.map(
    ({ type, data, createdAt }) =>
      html`<li>${badge(type)} ${time(createdAt)}${data?.refusal ? html`<small>${words(`${data.refusal}`)}</small>` : ""}</li>`,
  );
  const list = (some: Html[]): Html => html`<ol class="history">${some}</ol>`;
  const earlier = items.slice(0, -LATEST_EVENTS);
  return section("History", [
    earlier.length > 0 && disclosure("earlier", `${earlier.length} earlier`, list(earlier)),
    list(items.slice(-LATEST_EVENTS)),
  ]);
}

/** What the standard keeps with a record comes from its messages, so live mode does not show it. */
export function storedDetails(visit: Visit, details: object): Content {
  const text = maskText(JSON.stringify(details));
  return visit.isSandbox && disclosure("stored", "What the standard stored", showBody(text));
}
