import {
  ANY_CURRENCY,
  CONSENT_TRANSITIONS,
  type Consent,
  consentStatusAt,
  isRevocable,
} from "../../engine/consents/consent.ts";
import { browseConsents, browsePayments } from "../../store/listings.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { button, live, paged, searchForm } from "../forms.ts";
import { type Gauge, gaugesOf, gaugeTable, meter } from "../limits.ts";
import { accountLink, historySection, paymentTable, storedDetails, through } from "../records.ts";
import { filterFields, filtersOf, interpret, typedId } from "../search.ts";
import { messagesSection } from "../traffic/diagram.ts";
import { threadOfConsent } from "../traffic/threads.ts";
import { found, type Page, type View, type Visit } from "../visit.ts";
import { badge, facts, money, recordLink, section, table, time, words } from "../widgets.ts";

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
    await accountLink(visit, consent.accountId),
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
  const consent = found(await engine.read.find("consent", id), "consent");
  const status = consentStatusAt(consent, engine.clock.now());
  const { items, next } = await browsePayments(database, { consentId: id });
  const { usage, currency, validUntil, creditorIds = [], creditorKeys } = consent;
  const pays = consent.purpose === "payments";
  const payees =
    creditorKeys?.slice(0, MAX_PAYEES).map(quoted) ??
    (await Promise.all(creditorIds.slice(0, MAX_PAYEES).map((each) => accountLink(visit, each))));
  const anyPayee = consent.plan ? "Those of its instructions" : "Any";
  // Instructions that name their own accounts may be in several currencies, and have no sum.
  const total = currency !== ANY_CURRENCY && money({ amount: usage.value, currency });
  const messages = messagesSection(visit, (all) => threadOfConsent(all, consent, items));
  const limits = pays && section("Limits", gaugeTable(gauges(visit, consent), "It has no limits."));
  const more = next && html`<p><a href="/console/payments?q=${id}">All its payments</a></p>`;
  return {
    title: kindOf(visit, consent),
    tools: isRevocable({ status }) && visit.form(button("Revoke", "do", "revoke", "danger")),
    body: live(visit, [
      facts([
        ["Status", badge(status)],
        ["Account", await accountLink(visit, consent.accountId)],
        [
          "Payees",
          payees.length > 0 ? payees.map((payee) => html`<div>${payee}</div>`) : pays && anyPayee,
        ],
        ["Through", await through(visit, consent)],
        ["Paid", pays && html`${total}<small>${countOf(usage.count)}</small>`],
        ["Valid from", time(consent.validFrom)],
        ["Valid until", validUntil === undefined ? "No end" : time(validUntil)],
        ["Id", html`<code>${id}</code>`],
      ]),
      limits,
      html`<div class="${messages ? "split" : ""}">${messages}<div>${await historySection(visit, id)}</div></div>`,
      pays && section("Payments", [await paymentTable(visit, items, "None yet."), more]),
      storedDetails(visit, consent.details),
    ]),
  };
}

async function revoke(visit: Visit, id: string): Promise<string> {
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

function gauges({ services }: Visit, { limits, usage, currency, timeZone }: Consent): Gauge[] {
  return gaugesOf(limits, usage, { currency, timeZone, at: services.engine.clock.now() });
}

/** The limit that is nearest to being used up. */
function fullestOf(visit: Visit, consent: Consent): Content {
  if (consent.purpose !== "payments") return undefined;
  const [gauge] = gauges(visit, consent).sort((a, b) => (b.percent ?? -1) - (a.percent ?? -1));
  if (!gauge?.used) return countOf(consent.usage.count);
  return html`${gauge.used} of ${gauge.limit}${meter(gauge)}<small>${gauge.name}</small>`;
}

function countOf(count: number): string {
  return `${count} payment${count === 1 ? "" : "s"}`;
}
