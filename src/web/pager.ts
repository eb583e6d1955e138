import { type Content, html } from "./html.ts";
import { PageError, type Visit } from "./visit.ts";

export const ROWS_PER_PAGE = 50;

/** Where the page of a list begins, unless it is the first. */
export function cursorOf(visit: Visit, isValid: (cursor: string) => boolean): string | undefined {
  const after = visit.query("after");
  if (after !== undefined && !isValid(after)) throw new PageError(404, "notFound");
  return after;
}

export function showPager(visit: Visit, next: string | undefined): Content {
  const { path, language } = visit;
  const { text } = language;
  const links = [
    visit.query("after") && html`<a href="${path}">${text.firstPage}</a>`,
    next && html`<a href="${path}?after=${next}" rel="next">${text.nextPage}</a>`,
  ];
  return links.some(Boolean) && html`<p class="pager">${links}</p>`;
}
