import { Type } from "@sinclair/typebox";
import type { Paging } from "../../engine/storage.ts";

const PAGE_SIZE = 100;

export const PageQuery = Type.Object({
  page: Type.Optional(Type.Integer({ minimum: 1, maximum: 1e7 })),
});

export function pagingOf(page: number): Paging {
  return { limit: PAGE_SIZE, offset: (page - 1) * PAGE_SIZE };
}

/** Adds the links of the Read/Write API Profile's "Pagination" to a list of more than one page. */
export function withPages(answer: object, page: number, total: number): object {
  const TotalPages = Math.max(1, Math.ceil(total / PAGE_SIZE));
  if (TotalPages === 1 && page === 1) return answer;
  const { Self } = (answer as { Links: { Self: string } }).Links;
  const link = (number: number): string => `${Self}?page=${number}`;
  const Links = {
    Self: link(page),
    First: link(1),
    Prev: page > 1 ? link(Math.min(page - 1, TotalPages)) : undefined,
    Next: page < TotalPages ? link(page + 1) : undefined,
    Last: link(TotalPages),
  };
  return { ...answer, Links, Meta: { TotalPages } };
}
