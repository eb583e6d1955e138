import type { Static, TSchema } from "@sinclair/typebox";
import { type AccountRef, identifierOfKey } from "../engine/accounts/identifiers.ts";
import { formatInstant } from "../engine/clock.ts";
import type {
  AccountQuery,
  Core,
  CoreAccount,
  CoreBalance,
  Movement,
  MovementSide,
  MovementState,
} from "../engine/core/core.ts";
import { formatMoney } from "../engine/money.ts";
import type { Posting, PostingPage, PostingQuery } from "../engine/postings.ts";
import { StorageError } from "../engine/storage.ts";
import { validate } from "../http/validation.ts";
import { AccountsAnswer, BalanceAnswer, MovementAnswer, TransactionsAnswer } from "./answers.ts";
import type { CoreConnection, CoreResponse } from "./connection.ts";
import { parseSigned } from "./fields.ts";
import { acceptLookUp } from "./look-ups.ts";

/** How servers answer a call that they do not have. */
const NOT_SERVED = [404, 405, 501];

/** The provider's core, reached by the contract in docs/core-openapi.yaml. */
export class HttpCore implements Core {
  readonly #connection: CoreConnection;

  constructor(connection: CoreConnection) {
    this.#connection = connection;
  }

  findAccounts(query: AccountQuery): Promise<readonly CoreAccount[]> {
    return attempt("a look-up", async () => {
      // In a body, so that no account number reaches the access logs on the way.
      const response = await this.#connection.send("POST", "/lookups", renderQuery(query));
      return acceptLookUp(query, read(AccountsAnswer, response).accounts);
    });
  }

  balance(accountId: string): Promise<CoreBalance> {
    return attempt("a balance", async () => {
      const path = `/accounts/${encodeURIComponent(accountId)}/balance`;
      const answer = read(BalanceAnswer, await this.#connection.send("GET", path));
      const { state, balance, available } = answer;
      return { state, balance: parseSigned(balance), available: parseSigned(available) };
    });
  }

  hold(key: string, movement: Movement): Promise<MovementState> {
    return attempt(`holding ${key}`, async () =>
      stateOf(key, await this.#connection.send("PUT", pathOf(key), renderMovement(movement))),
    );
  }

  post(key: string): Promise<MovementState> {
    return attempt(`posting ${key}`, async () =>
      stateOf(key, await this.#connection.send("POST", `${pathOf(key)}/post`)),
    );
  }

  void(key: string): Promise<MovementState> {
    return attempt(`voiding ${key}`, async () =>
      stateOf(key, await this.#connection.send("POST", `${pathOf(key)}/void`)),
    );
  }

  status(key: string): Promise<MovementState | undefined> {
    return attempt(`the status of ${key}`, async () => {
      const response = await this.#connection.send("GET", pathOf(key));
      return response.status === 404 ? undefined : stateOf(key, response);
    });
  }

  transactions(
    { id, currency }: AccountRef,
    query: PostingQuery,
  ): Promise<PostingPage | undefined> {
    return attempt("an account's transactions", async () => {
      const path = `/accounts/${encodeURIComponent(id)}/transactions?${renderPaging(query)}`;
      const response = await this.#connection.send("GET", path);
      if (NOT_SERVED.includes(response.status)) return undefined;
      const { transactions, next } = read(TransactionsAnswer, response);
      if (transactions.length > query.limit) throw new Error("it has more than were asked for");
      return { postings: transactions.map((each) => toPosting(each, currency)), next };
    });
  }
}

export function pathOf(key: string): string {
  return `/movements/${key}`;
}

export function renderMovement({ debit, credit, fee, ...rest }: Movement): object {
  const side = (each: MovementSide): object => ({ ...each, amount: formatMoney(each) });
  const feeText = formatMoney({ amount: fee, currency: debit.currency });
  return { debit: side(debit), credit: side(credit), fee: feeText, ...rest };
}

function renderQuery(query: AccountQuery): object {
  if ("customer" in query) return query;
  return { identifier: identifierOfKey(query.identifier) };
}

function renderPaging({ limit, after, from, to }: PostingQuery): URLSearchParams {
  return new URLSearchParams({
    limit: `${limit}`,
    ...(after !== undefined && { after }),
    ...(from !== undefined && { from: formatInstant(from) }),
    ...(to !== undefined && { to: formatInstant(to) }),
  });
}

function toPosting(
  listed: Static<typeof TransactionsAnswer>["transactions"][number],
  currency: string,
): Posting {
  const { id, key, cause = "payment", counterparty, description, reference, balanceAfter } = listed;
  const bookedAt = Date.parse(listed.bookedAt);
  if (Number.isNaN(bookedAt)) throw new Error("a bookedAt is no time");
  return {
    id,
    paymentId: key,
    amount: parseSigned(listed.amount),
    currency,
    balanceAfter: balanceAfter === undefined ? undefined : parseSigned(balanceAfter),
    bookedAt,
    cause,
    counterpartyName: counterparty?.name,
    counterpartyAccount: counterparty?.identifier,
    narrative: description,
    reference,
  };
}

/** Whatever went wrong, the outcome is unknown: only a well-formed 200 is an answer. */
async function attempt<T>(subject: string, call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    const reason = `The core gave no usable answer about ${subject}: ${message || code}`;
    throw new StorageError("unavailable", reason);
  }
}

function read<S extends TSchema>(schema: S, { status, body }: CoreResponse): Static<S> {
  if (status !== 200) throw new Error(`its status was ${status}`);
  return validate(schema, body);
}

function stateOf(wanted: string, response: CoreResponse): MovementState {
  const { key, state, reason = "not_permitted" } = read(MovementAnswer, response);
  if (key !== wanted) throw new Error("it is about another key");
  return state === "refused" ? { state, reason } : { state };
}
