import { Type } from "@sinclair/typebox";
import type { Account } from "../../../engine/accounts/account.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn, callOf } from "../call.ts";
import { OptionalText } from "../fields.ts";
import { CurrencyQuery, listParameters, renderPage, toPaging } from "../paging.ts";
import { chooseAccount } from "../parties.ts";
import { inGsmaTerms, shownAs } from "../transactions/foreign.ts";
import { renderTransaction, statusesOf } from "../transactions/render.ts";
import { TransactionType } from "../transactions/schemas.ts";
import { type Disclosure, ownAccounts, readableAccounts } from "./access.ts";
import { AccountParams, accountPaths } from "./path.ts";
import { renderAccount, renderBalance, renderName, renderStatus } from "./render.ts";

const TransactionsQuery = Type.Object(
  {
    ...listParameters,
    transactionStatus: OptionalText(),
    transactionType: Type.Optional(TransactionType),
  },
  CLOSED,
);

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
    async ({ params, query }, reply) => {
      const call = callOf(reply.request);
      const { transactionStatus: status, transactionType: type } = query;
      const paging = toPaging(query);
      const accounts = await readableAccounts(call, params, query.currency, "finances");
      const filter = {
        accountIds: accounts.map(({ id }) => id),
        statuses: status === undefined ? undefined : statusesOf(status),
        ...(type && shownAs(type)),
      };
      const { items, total } = await call.services.engine.read.payments(filter, paging);
      const translated = await Promise.all(items.map((payment) => inGsmaTerms(call, payment)));
      return renderPage(reply, { items: translated, total }, renderTransaction);
    },
  );
}
