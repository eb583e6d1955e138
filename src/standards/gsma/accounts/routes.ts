import { Type } from "@sinclair/typebox";
import type { FastifyReply } from "fastify";
import type { Account } from "../../../engine/accounts/account.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { PaymentFilter } from "../../../engine/storage.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn, callOf } from "../call.ts";
import { OptionalText } from "../fields.ts";
import { CurrencyQuery, type ListQuery, listParameters, renderPage, toPaging } from "../paging.ts";
import { chooseAccount } from "../parties.ts";
import { inGsmaTerms } from "../transactions/foreign.ts";
import { renderStatementEntry, renderTransaction, statusesOf } from "../transactions/render.ts";
import { TransactionType } from "../transactions/schemas.ts";
import { type Disclosure, ownAccounts, readableAccounts } from "./access.ts";
import { AccountParams, accountPaths } from "./path.ts";
import { renderAccount, renderBalance, renderName, renderStatus } from "./render.ts";

const historyParameters = { ...listParameters, transactionStatus: OptionalText() };
const TransactionsQuery = Type.Object(
  { ...historyParameters, transactionType: Type.Optional(TransactionType) },
  CLOSED,
);
const StatementQuery = Type.Object({ ...historyParameters, displayType: OptionalText() }, CLOSED);

const views: Record<string, [summary: string, Disclosure, (account: Account) => object]> = {
  "": ["Read an account", "finances", renderAccount],
  "/status": ["Read an account's status", "identity", renderStatus],
  "/accountname": ["Read an account's name", "identity", renderName],
  "/balance": ["Read an account's balance", "finances", renderBalance],
};

export function accountRoutes(api: Operations): void {
  for (const [suffix, [summary, disclosure, render]] of Object.entries(views)) {
    api.add(
      "GET",
      accountPaths(suffix),
      { summary, params: AccountParams, query: CurrencyQuery },
      async (request) => {
        const { params, query } = request;
        const [account] = await readableAccounts(
          callOf(request),
          params,
          query.currency,
          disclosure,
        );
        return render(await callOf(request).services.engine.withBalance(account));
      },
    );
  }

  api.add(
    "GET",
    "/accounts/balance",
    { summary: "Read the client's own balance", query: CurrencyQuery },
    async (request) => {
      const accounts = await ownAccounts(callOf(request));
      if (accounts.length === 0)
        throw new Problem("not_found", "The client has no account of its own");
      await actorOn(callOf(request), accounts[0]?.id);
      const account = chooseAccount(accounts, request.query.currency, "The client");
      return renderBalance(await callOf(request).services.engine.withBalance(account));
    },
  );

  api.add(
    "GET",
    accountPaths("/transactions"),
    { summary: "List an account's transactions", params: AccountParams, query: TransactionsQuery },
    ({ params, query }, reply) => {
      const filter = toFilter(query.transactionStatus, query.transactionType);
      return listPayments(reply, params, query, filter, renderTransaction);
    },
  );

  api.add(
    "GET",
    accountPaths("/statemententries"),
    {
      summary: "List an account's statement entries",
      params: AccountParams,
      query: StatementQuery,
    },
    ({ params, query }, reply) => {
      const { statuses, categories } = toFilter(query.transactionStatus, query.displayType);
      // Unless it asks for others, a statement shows what has taken or reserved money.
      const filter = {
        statuses: statuses ?? (["completed", "held", "sent", "posting"] as const),
        categories,
      };
      return listPayments(reply, params, query, filter, renderStatementEntry);
    },
  );
}

async function listPayments(
  reply: FastifyReply,
  params: AccountParams,
  query: ListQuery,
  filter: PaymentFilter,
  render: (payment: Payment) => object,
): Promise<object[]> {
  const call = callOf(reply.request);
  const paging = toPaging(query);
  const accounts = await readableAccounts(call, params, query.currency, "finances");
  const accountIds = accounts.map(({ id }) => id);
  const { items, total } = await call.services.engine.read.payments(
    { ...filter, accountIds },
    paging,
  );
  const translated = await Promise.all(items.map((payment) => inGsmaTerms(call, payment)));
  return renderPage(reply, { items: translated, total }, render);
}

function toFilter(status: string | undefined, type: string | undefined): PaymentFilter {
  return {
    statuses: status === undefined ? undefined : statusesOf(status),
    categories: type === undefined ? undefined : [type],
  };
}
