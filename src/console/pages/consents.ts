import {
  ANY_CURRENCY,
  accountIdsOf,
  CONSENT_TRANSITIONS,
  type Consent,
  consentStatusAt,
  ifToPay,
  isRevocable,
  type PaymentConsent,
} from "../../engine/consents/consent.ts";
import { browseConsents, browsePayments } from "../../store/listings.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { button, live, paged, searchForm } from "../forms.ts";
import { type Gauge, gaugesOf, gaugeTable, meter } from "../limits.ts";
import { accountLink, historySection, paymentTable, storedDetails, through } from "../records.ts";
import { filterFields, filtersOf, interpret, typedId } from "../search.ts";
import { messagesSection } from "../traffic/diagram.ts";
import { threadOfRecord } from "../traffic/threads.ts";
import { found, type Page, type View, type Visit } from "../visit.ts";
import { badge, facts, money, recordLink, section, table, time, words } from "../widgets.ts";
import { cancelOrder, showOrder } from "./orders.ts";

const MAX_PAYEES = 20;

export const consentPages: readonly Page[] = [
  { path: "/console/consents", menu: "Consents", show: listConsents },
  { path: "/console/consents/:id", show: showConsent, act: revoke },
];

async function listConsents(visit: Visit): Promise<View> {
  const { engine, database } = visit.services;
  const exact = await engine.read.find("consent", await typedId(visit));
  const search = { ...filtersOf(visit), ...(await interpret(visit)), after: visit.after("id") };
  const slice = exact ? { items: [exact] } : await browseConsents(database, search);
  const rows = slice.items.map(async (consent) => [
    [recordLink("consents", consent.id), html`<small>${kindOf(visit, consent)}</small>`],
    badge(consentStatusAt(consent, engine.clock.now())),
    await accountLinks(visit, consent),
    fullestOf(visit, consent),
    await through(visit, consent),
    time(consent.createdAt),
  ]);
  const headings = ["Consent", "Status", "Account", "Used", "Through", "Created"];
  const ifEmpty = visit.url.search ? "No consent matches." : "No consents yet.";
  return {
    title: "Consents",
    body: [
      searchForm(
        visit,
        "Id, account, client or reference",
        filterFields(visit, Object.keys(CONSENT_TRANSITIONS)),
      ),
      paged(visit, slice, table(headings, await Promise.all(rows), ifEmpty)),
    ],
  };
}

async function showConsent(visit: Visit, id: string): Promise<View> {
  const { engine, database } = visit.services;
  const stored = await engine.read.find("consent", id);
  // Links that people have kept lead here for an order without a consent too.
  if (!stored && (await engine.read.find("order", id))) return showOrder(visit, id);
  const consent = found(stored, "consent");
  const status = consentStatusAt(consent, engine.clock.now());
  const { items, next } = await browsePayments(database, { consentId: id });
  const { validUntil } = consent;
  const pays = ifToPay(consent);
  const { creditorIds = [], creditorKeys, orderId } = pays ?? {};
  const payees =
    creditorKeys?.slice(0, MAX_PAYEES).map(quoted) ??
    (await Promise.all(creditorIds.slice(0, MAX_PAYEES).map((each) => accountLink(visit, each))));
  const unlisted = (creditorKeys ?? creditorIds).length - payees.length;
  const shown = [...payees, ...(unlisted > 0 ? [`and ${unlisted} more`] : [])];
  const anyPayee = orderId ? "Those of its order" : "Any";
  const messages = messagesSection(visit, (all) => threadOfRecord(all, consent, items));
  const limits = pays && section("Limits", gaugeTable(gauges(visit, pays), "It has no limits."));
  const more = next && html`<p><a href="/console/payments?q=${id}">All its payments</a></p>`;
  return {
    title: kindOf(visit, consent),
    tools: isRevocable({ status }) && visit.form(button("Revoke", "do", "revoke", "danger")),
    body: live(visit, [
      facts([
        ["Status", badge(status)],
        ["Account", await accountLinks(visit, consent)],
        [
          "Payees",
          shown.length > 0 ? shown.map((payee) => html`<div>${payee}</div>`) : pays && anyPayee,
        ],
        ["Through", await through(visit, consent)],
        ["Paid", pays && paidUnder(pays)],
        ["Order", orderId && recordLink("orders", orderId)],
        ["May read", consent.purpose === "read" && consent.permissions.join(", ")],
        ["Valid from", time(consent.validFrom)],
        ["Valid until", validUntil === undefined ? "No end" : time(validUntil)],
        ["Id", html`<code>${id}</code>`],
      ]),
      limits,
      html`<div class="${messages ? "split" : ""}">${messages}<div>${await historySection(visit, "consent", id)}</div></div>`,
      pays && section("Payments", [await paymentTable(visit, items, "None yet."), more]),
      storedDetails(visit, consent.details),
    ]),
  };
}

async function revoke(visit: Visit, id: string): Promise<string> {
  if (visit.field("do") === "cancel") return cancelOrder(visit, id);
  await visit.admin("DELETE", `/admin/consents/${encodeURIComponent(id)}`);
  return `${visit.url.pathname}?done=revoked`;
}

function kindOf({ parts }: Visit, consent: Consent): string {
  const standard = parts.standards.find(({ name }) => name === consent.standard);
  return (
    standard?.describeConsent?.(consent).title?.en ??
    `Consent to ${words(consent.purpose).replace("funds check", "funds checks")}`
  );
}

function gauges(
  { services }: Visit,
  { limits, usage, currency, timeZone }: PaymentConsent,
): Gauge[] {
  return gaugesOf(limits, usage, { currency, timeZone, at: services.engine.clock.now() });
}

/** The limit that is nearest to being used up. */
function fullestOf(visit: Visit, consent: Consent): Content {
  if (consent.purpose !== "payments") return undefined;
  const [gauge] = gauges(visit, consent).sort((a, b) => (b.percent ?? -1) - (a.percent ?? -1));
  if (!gauge?.used) return countOf(consent.usage.count);
  return html`${gauge.used} of ${gauge.limit}${meter(gauge)}<small>${gauge.name}</small>`;
}

function accountLinks(visit: Visit, consent: Consent): Promise<Content[]> {
  const link = async (id: string): Promise<Content> =>
    html`<div>${await accountLink(visit, id)}</div>`;
  return Promise.all(accountIdsOf(consent).map(link));
}

function paidUnder({ usage, currency }: PaymentConsent): Content {
  const total = currency !== ANY_CURRENCY && money({ amount: usage.value, currency });
  return html`${total}<small>${countOf(usage.count)}</small>`;
}

function countOf(count: number): string {
  return `${count} payment${count === 1 ? "" : "s"}`;
}
