import { type Account, available, spendingLimits } from "../../engine/accounts/account.ts";
import { isUnique, listIdentifiers } from "../../engine/accounts/identifiers.ts";
import type { PostingCause } from "../../engine/ledger.ts";
import { type Posting, UnknownCursor } from "../../engine/postings.ts";
import { StorageError } from "../../engine/storage.ts";
import { Problem } from "../../http/problem.ts";
import { PAGE_SIZE } from "../../store/browse.ts";
import { browseAccounts } from "../../store/listings.ts";
import { type Content, html, quoted } from "../../web/html.ts";
import { live, paged, searchForm } from "../forms.ts";
import { gaugesOf, gaugeTable } from "../limits.ts";
import { accountLink } from "../records.ts";
import { interpret } from "../search.ts";
import { found, type Page, type View, type Visit } from "../visit.ts";
import { badge, type Fact, facts, money, recordLink, section, table, time } from "../widgets.ts";

const CAPTIONS: Partial<Record<PostingCause, string>> = {
  fee: "Fee",
  opening_balance: "Opening balance",
  adjustment: "Adjustment",
};

export const accountPages: readonly Page[] = [
  { path: "/console/accounts", menu: "Accounts", show: listAccounts },
  { path: "/console/accounts/:id", show: showAccount },
];

async function listAccounts(visit: Visit): Promise<View> {
  const { accountIds } = await interpret(visit);
  const search = accountIds ? { accountIds } : { text: visit.query("q") };
  const slice = await browseAccounts(visit.services.database, {
    ...search,
    after: visit.after("id"),
  });
  const rows = slice.items.map((account) => {
    const { id, name, customerId, currency, coreId, identifiers } = account;
    return [
      html`<a href="/console/accounts/${id}">${quoted(name)}</a><small>${quoted(customerId ?? "The bank's own")}</small>`,
      listIdentifiers(identifiers)
        .filter(isUnique)
        .map(({ type, value }) => html`<small>${type} <code>${quoted(value)}</code></small>`),
      badge(account.state),
      coreId ? "In the core" : money({ amount: account.balance, currency }),
      !coreId && money({ amount: available(account), currency }),
    ];
  });
  const headings = ["Account", "Identifiers", "State", ">Balance", ">Available"];
  return {
    title: "Accounts",
    body: [
      searchForm(visit, "Name, customer, IBAN or other identifier"),
      paged(visit, slice, table(headings, rows, "No account matches.")),
    ],
  };
}

async function showAccount(visit: Visit, id: string): Promise<View> {
  const { engine } = visit.services;
  const stored = found(await engine.read.find("account", id), "account");
  // The page is still of use while the provider's core is down.
  const current = await engine.withBalance(stored).catch(() => undefined);
  const { currency, signatories, approvalsRequired, identifiers, limits, usage } = stored;
  const reckoning = { currency, at: engine.clock.now(), timeZone: engine.timeZone };
  const gauges = gaugesOf(spendingLimits(stored), usage, reckoning);
  return {
    title: stored.name,
    tools: html`<p><a href="/console/payments?q=${id}">Its payments</a> · <a href="/console/consents?q=${id}">Its consents</a></p>`,
    body: [
      live(visit, [
        facts([
          [
            "Balance",
            current ? money({ amount: current.balance, currency }) : "The core does not answer",
          ],
          ["Available", current && money({ amount: available(current), currency })],
          [
            "Most it may hold",
            limits.maxBalance !== undefined && money({ amount: limits.maxBalance, currency }),
          ],
          ["State", badge(stored.state)],
          [
            "Approvals",
            signatories.length > 0 && quoted(`${approvalsRequired} of ${signatories.join(", ")}`),
          ],
          ...listIdentifiers(identifiers).map(
            ({ type, value }): Fact => [type, html`<code>${quoted(value)}</code>`],
          ),
        ]),
        gauges.length > 0 && section("Limits", gaugeTable(gauges, "")),
      ]),
      section("Statement", await showStatement(visit, stored)),
    ],
  };
}

async function showStatement(visit: Visit, account: Account): Promise<Content> {
  const query = { limit: PAGE_SIZE, after: visit.query("after") };
  const statement = await visit.services.engine
    .statement(account, query)
    .catch((error: unknown) => {
      if (error instanceof UnknownCursor)
        throw new Problem("malformed", "is not a place in this list", "after");
      if (error instanceof StorageError && account.coreId !== undefined) return undefined;
      throw error;
    });
  if (!statement) return html`<p class="hint">The core does not answer.</p>`;
  const { postings, next, isComplete } = statement;
  const rows = await Promise.all(postings.map((posting) => postingRow(visit, account.id, posting)));
  const headings = ["Date", "Entry", "Payment", ">Amount", ">Balance"];
  return [
    !isComplete &&
      html`<p class="hint">The core holds this account. These are only Payglot's own payments.</p>`,
    paged(visit, { items: postings, next }, table(headings, rows, "No entries yet.")),
  ];
}

async function postingRow(visit: Visit, accountId: string, posting: Posting): Promise<Content[]> {
  const { cause, paymentId = "", narrative, currency, balanceAfter, counterpartyName } = posting;
  const payment = await visit.services.engine.read.find("payment", paymentId);
  const link =
    payment?.debtorId === accountId
      ? await accountLink(visit, payment.creditorId, payment.creditor?.name)
      : await accountLink(visit, payment?.debtorId);
  const party = link ?? (counterpartyName && quoted(counterpartyName));
  const other = party ? [posting.amount < 0n ? "To " : "From ", party] : "Payment";
  return [
    time(posting.bookedAt),
    [CAPTIONS[cause] ?? other, narrative && html`<small>${quoted(narrative)}</small>`],
    payment && recordLink("payments", payment.id),
    money(posting),
    balanceAfter !== undefined && money({ amount: balanceAfter, currency }),
  ];
}
