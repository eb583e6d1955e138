import { hash } from "node:crypto";
import { Type } from "@sinclair/typebox";
import { parseSigned, SignedAmount } from "../core/fields.ts";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import { formatMoney } from "../engine/money.ts";
import type { Posting } from "../engine/postings.ts";
import { UnknownCursor } from "../engine/postings.ts";
import type { Refusal } from "../engine/refusals.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, CurrencyCode } from "../http/validation.ts";
import { ACCOUNT_PATH, AccountParams as params } from "./accounts.ts";
import { Name, requireAccount } from "./fields.ts";

const PATH = `${ACCOUNT_PATH}/postings`;
const PAGE_SIZE = 100;

/** The operator's requests are stored like a client's, under names that no client or standard has. */
const OPERATOR = { clientId: "(operator)", trusted: true };
const ADMIN = "admin";

const Time = Type.String({
  format: "date-time",
  description: "a time such as 2030-01-31T09:00:00Z",
});
const querystring = Type.Partial(
  Type.Object({
    currency: CurrencyCode,
    from: Time,
    to: Time,
    after: Name,
    limit: Type.Integer({ minimum: 1, maximum: 1000 }),
  }),
  CLOSED,
);
const body = Type.Object(
  { key: Name, amount: SignedAmount, currency: CurrencyCode, description: Name },
  CLOSED,
);

const reasonFor: Partial<Record<Refusal, string>> = {
  not_permitted: "The core holds this account: book it there",
  creditor_unavailable: "The account is closed",
  debtor_unavailable: "The account is closed",
  insufficient_funds: "The account does not have that much available",
  max_balance_exceeded: "The account may not hold that much",
};

/** An account's statement, and money that the provider itself books to it. */
export function postingRoutes(app: App, engine: Engine): void {
  const { read } = engine;

  app.get(
    PATH,
    { schema: { summary: "List what was booked to an account", params, querystring } },
    async ({ params: { identifierType: type, value }, query }) => {
      const { currency, after, limit = PAGE_SIZE } = query;
      const { id } = await requireAccount(read, [{ type, value }], currency, type);
      const account = await read.find("account", id);
      if (!account) throw new Problem("not_found", "matches no account", type);
      const [from, to] = [instantOf(query.from, "from"), instantOf(query.to, "to")];
      const statement = await engine
        .statement(account, { limit, after, from, to })
        .catch((error: unknown) => {
          if (!(error instanceof UnknownCursor)) throw error;
          throw new Problem("malformed", "must be the next of the page before", "after");
        });
      return { ...statement, postings: statement.postings.map(renderPosting) };
    },
  );

  app.post(
    PATH,
    { schema: { summary: "Credit or debit an account without a payment", params, body } },
    async ({ params: { identifierType: type, value }, body: asked }, reply) => {
      const { key, currency, description } = asked;
      const amount = parseSigned(asked.amount);
      if (amount === 0n) throw new Problem("malformed", "must not be zero", "amount");
      const { id: accountId } = await requireAccount(read, [{ type, value }], currency, type);
      const content = hash("sha256", `${accountId} ${amount} ${description}`, "base64url");
      const idempotency = { key, hash: content };
      const { idempotencyResult, request } = await engine.adjust(
        { actor: OPERATOR, standard: ADMIN, notify: false, details: {}, idempotency },
        { accountId, amount, currency, description },
      );
      if (idempotencyResult === "different")
        throw new Problem("conflict", "was used for another posting", "key");
      const { refusal, createdAt } = request;
      if (refusal)
        throw new Problem("conflict", reasonFor[refusal] ?? `It was refused: ${refusal}`);
      reply.code(201);
      const booked = { amount: formatMoney({ amount, currency }), currency, description };
      return { key, ...booked, bookedAt: formatInstant(createdAt) };
    },
  );
}

function instantOf(text: string | undefined, field: string): number | undefined {
  const instant = text === undefined ? undefined : Date.parse(text);
  if (Number.isNaN(instant)) throw new Problem("malformed", `must be ${Time.description}`, field);
  return instant;
}

function renderPosting({ balanceAfter, bookedAt, narrative, ...posting }: Posting): object {
  const { currency } = posting;
  return {
    ...posting,
    amount: formatMoney(posting),
    description: narrative,
    balanceAfter:
      balanceAfter === undefined ? undefined : formatMoney({ amount: balanceAfter, currency }),
    bookedAt: formatInstant(bookedAt),
  };
}
