import { Type } from "@sinclair/typebox";
import type { FastifyReply } from "fastify";
import type { Instant } from "../../engine/clock.ts";
import type { Page, Paging } from "../../engine/storage.ts";
import { Problem } from "../../http/problem.ts";
import { CLOSED, CurrencyCode, isDateTime } from "../../http/validation.ts";
import { OptionalText } from "./fields.ts";

const DEFAULT_LIMIT = 50;
const MAX_LIMIT = 1000;
const MAX_INT32 = 2 ** 31 - 1;

/** The query parameters that every list has. `currency` is Payglot's own. */
export const listParameters = {
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: MAX_INT32 })),
  offset: Type.Optional(Type.Integer({ minimum: 0, maximum: MAX_INT32 })),
  fromDateTime: OptionalText(),
  toDateTime: OptionalText(),
  currency: Type.Optional(CurrencyCode),
};

export const CurrencyQuery = Type.Object({ currency: listParameters.currency }, CLOSED);

export interface ListQuery {
  readonly limit?: number;
  readonly offset?: number;
  readonly fromDateTime?: string;
  readonly toDateTime?: string;
  readonly currency?: string;
}

export function toPaging(query: ListQuery): Paging {
  return {
    limit: Math.min(query.limit ?? DEFAULT_LIMIT, MAX_LIMIT),
    offset: query.offset ?? 0,
    from: readBound(query.fromDateTime, "fromDateTime"),
    to: readBound(query.toDateTime, "toDateTime"),
  };
}

export function renderPage<T>(
  reply: FastifyReply,
  page: Page<T>,
  render: (item: T) => object,
): object[] {
  reply.header("X-Records-Available-Count", page.total);
  reply.header("X-Records-Returned-Count", page.items.length);
  return page.items.map(render);
}

function readBound(text: string | undefined, field: string): Instant | undefined {
  if (text === undefined) return undefined;
  // The + of an offset that was not escaped arrives as a space.
  const dateTime = text.replace(/ (?=\d\d:?\d\d$)/, "+");
  if (!isDateTime(dateTime)) {
    throw new Problem("malformed", "must be a date and time with a zone", field);
  }
  return Date.parse(dateTime);
}
