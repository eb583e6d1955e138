import { ifToPay, type PaymentConsent } from "../../engine/consents/consent.ts";
import { accountsTouched } from "../../engine/ledger.ts";
import { PAYMENT_TRANSITIONS, type Payment } from "../../engine/payments/payment.ts";
import type { Slice } from "../../store/browse.ts";
import { browsePayments, type Search } from "../../store/listings.ts";
import { readPosting } from "../../store/statements.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { live, paged, searchForm } from "../forms.ts";
import { accountLink, actorLink, historySection, paymentTable, storedDetails } from "../records.ts";
import { filterFields, filtersOf, interpret, typedId } from "../search.ts";
import { messagesSection } from "../traffic/diagram.ts";
import { showFinding } from "../traffic/exchange.ts";
import { findingsOf } from "../traffic/refusals.ts";
import { threadOfPayment } from "../traffic/threads.ts";
import { found, type Page, type View, type Visit } from "../visit.ts";
import {
  badge,
  facts,
  money,
  moneyText,
  recordLink,
  section,
  table,
  time,
  words,
} from "../widgets.ts";

export const paymentPages: readonly Page[] = [
  { path: "/console/payments", menu: "Payments", show: listPayments },
  { path: "/console/payments/:id", show: showPayment },
];

async function listPayments(visit: Visit): Promise<View> {
  const slice = await search(visit);
  const ifEmpty = visit.url.search ? "No payment matches." : "No payments yet.";
  return {
    title: "Payments",
    body: [
      searchForm(
        visit,
        "Id, account, client or reference",
        filterFields(visit, Object.keys(PAYMENT_TRANSITIONS)),
      ),
      paged(visit, slice, await paymentTable(visit, slice.items, ifEmpty)),
    ],
  };
}

async function search(visit: Visit): Promise<Slice<Payment>> {
  const { engine, database } = visit.services;
  const id = await typedId(visit);
  const payment = await engine.read.find("payment", id);
  if (payment) return { items: [payment] };
  const scope = (await parentOf(visit, id)) ?? (await interpret(visit));
  return browsePayments(database, { ...filtersOf(visit), ...scope, after: visit.after("id") });
}

async function parentOf({ services }: Visit, id: string): Promise<Search | undefined> {
  if (await services.engine.read.find("consent", id)) return { consentId: id };
  return (await services.engine.read.find("order", id)) && { orderId: id };
}

async function showPayment(visit: Visit, id: string): Promise<View> {
  const { engine, database } = visit.services;
  const payment = found(await engine.read.find("payment", id), "payment");
  const { consentId, orderId } = payment;
  const consent = ifToPay(await engine.read.find("consent", consentId ?? ""));
  const parent = consent ?? (await engine.read.find("order", orderId ?? ""));
  const siblings =
    parent && visit.parts.traffic
      ? (await browsePayments(database, { consentId, orderId })).items
      : [];
  const messages = messagesSection(visit, (all) => threadOfPayment(all, payment, parent, siblings));
  const aside = [
    section("Ledger entries", await ledgerOf(visit, payment)),
    await historySection(visit, "payment", id),
  ];
  return {
    title: `Payment of ${moneyText(payment)}`,
    body: live(visit, [
      await factsOf(visit, payment),
      await explainRejection(visit, payment, consent),
      html`<div class="${messages ? "split" : "pair"}">${messages}<div>${aside}</div></div>`,
      storedDetails(visit, payment.details),
    ]),
  };
}

async function factsOf(visit: Visit, payment: Payment): Promise<Content> {
  const { id, status, refusal, currency, fee, credited, reversed, description } = payment;
  const { consentId, orderId, originalId, executeAt, heldUntil, settlement, creditorKey } = payment;
  return facts([
    ["Status", [badge(status), refusal && ` ${words(refusal)}`]],
    ["From", await accountLink(visit, payment.debtorId)],
    [
      "To",
      [
        await accountLink(visit, payment.creditorId, payment.creditor?.name),
        creditorKey && html`<small>${quoted(creditorKey)}</small>`,
      ],
    ],
    [
      "Through",
      html`${payment.standard}, ${payment.category}<small>${await actorLink(visit, payment.clientId)}</small>`,
    ],
    ["Reference", description && quoted(description)],
    ["End-to-end id", payment.endToEndId && quoted(payment.endToEndId)],
    ["Purpose", payment.purpose && quoted(payment.purpose)],
    ["Fee", fee ? money({ amount: fee, currency }) : undefined],
    ["Credited", credited && money(credited)],
    ["Reversed", reversed ? money({ amount: reversed, currency }) : undefined],
    ["Reverses", originalId && recordLink("payments", originalId)],
    ["Order", orderId && recordLink("orders", orderId)],
    ["Consent", consentId && recordLink("consents", consentId)],
    ["Due", executeAt && time(executeAt)],
    ["Held until", status === "held" && heldUntil && time(heldUntil)],
    ["Settlement", settlement && words(settlement)],
    ["Created", time(payment.createdAt)],
    ["Id", html`<code>${id}</code>`],
  ]);
}

async function ledgerOf(visit: Visit, payment: Payment): Promise<Content> {
  const { database, engine } = visit.services;
  const { id, updatedAt } = payment;
  const entries = await readPosting(database, id, accountsTouched(payment), updatedAt);
  const rows = entries.map(async ({ accountId, amount, balanceAfter }) => {
    const { currency = "" } = (await engine.read.find("account", accountId)) ?? {};
    const after = html`<small>then ${money({ amount: balanceAfter, currency })}</small>`;
    return [await accountLink(visit, accountId), [money({ amount, currency }), after]];
  });
  return table(["Account", ">Amount"], await Promise.all(rows), "No money has moved.");
}

/** A payment that is refused at its approval or on its date has no request that could carry the reason. */
async function explainRejection(
  { services }: Visit,
  draft: Payment,
  consent: PaymentConsent | undefined,
): Promise<Content> {
  const { read, timeZone } = services.engine;
  const { refusal, updatedAt: at } = draft;
  if (!refusal || !/_exceeded$|_amount|_funds$|_unavailable$/.test(refusal)) return undefined;
  const [debtor, creditor] = await Promise.all(
    [draft.debtorId, draft.creditorId].map((id) => read.find("account", id)),
  );
  // Only the core knows the balances of its accounts.
  if ((debtor?.coreId || creditor?.coreId) && /funds|balance/.test(refusal)) return undefined;
  const findings = findingsOf(
    { refusal, declineReason: { at, draft, debtor, creditor, consent } },
    timeZone,
  );
  return [
    findings.map(showFinding),
    html`<p class="hint">Limits, usage and balances are as they stand now.</p>`,
  ];
}
