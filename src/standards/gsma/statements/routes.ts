import { Type } from "@sinclair/typebox";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { readableAccounts } from "../accounts/access.ts";
import { AccountParams, accountPaths } from "../accounts/path.ts";
import { callOf } from "../call.ts";
import { OptionalText } from "../fields.ts";
import { CurrencyQuery, listParameters, renderPage, toPaging } from "../paging.ts";
import { ReferenceParams } from "../transactions/schemas.ts";
import { listLines } from "./list.ts";
import { requireLine } from "./references.ts";
import { renderEntry } from "./render.ts";

const StatementQuery = Type.Object(
  { ...listParameters, transactionStatus: OptionalText(), displayType: OptionalText() },
  CLOSED,
);

export function statementRoutes(api: Operations): void {
  api.add(
    "GET",
    accountPaths("/statemententries"),
    {
      summary: "List an account's statement entries",
      params: AccountParams,
      query: StatementQuery,
    },
    async ({ params, query }, reply) => {
      const call = callOf(reply.request);
      const paging = toPaging(query);
      const accounts = await readableAccounts(call, params, query.currency, "finances");
      const { items, total, isComplete } = await listLines(call.services, accounts, query, paging);
      const entries = await Promise.all(items.map((line) => renderEntry(call, line)));
      if (!isComplete) reply.header("Payglot-Statement", "incomplete");
      return renderPage(reply, { items: entries, total }, (entry) => entry);
    },
  );

  api.add(
    "GET",
    "/statemententries/:transactionReference",
    { summary: "Read a statement entry", params: ReferenceParams, query: CurrencyQuery },
    async ({ params, query }, reply) => {
      const call = callOf(reply.request);
      return renderEntry(
        call,
        await requireLine(call, params.transactionReference, query.currency),
      );
    },
  );
}
