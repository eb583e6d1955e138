import type { Slice } from "../store/browse.ts";
import { type Content, type Html, html } from "../web/html.ts";
import type { Visit } from "./visit.ts";
import { words } from "./widgets.ts";

export type Choice = string | readonly [value: string, text: string];

/** After a refusal, a field shows what was typed into it. */
export function input(visit: Visit, name: string, label: string, hint = "", value = ""): Html {
  const shown = visit.request.method === "POST" ? visit.field(name) : value;
  return html`<label>${label}<input name="${name}" value="${shown}" placeholder="${hint}" autocomplete="off"></label>`;
}

export function select(
  visit: Visit,
  name: string,
  label: string,
  choices: readonly Choice[],
): Html {
  const chosen = visit.field(name) ?? visit.query(name);
  const options = choices.map((choice) => {
    const [value, text] = typeof choice === "string" ? [choice, words(choice) || "any"] : choice;
    return html`<option value="${value}" ${value === chosen && "selected"}>${text}</option>`;
  });
  return html`<label>${label}<select name="${name}">${options}</select></label>`;
}

export function button(text: string, name: string, value: string, className = ""): Html {
  return html`<button name="${name}" value="${value}" class="${className}">${text}</button>`;
}

export function searchForm(visit: Visit, hint: string, ...more: Content[]): Html {
  return html`<form method="get" role="search" class="fields">
    <label class="wide">Search<input type="search" name="q" value="${visit.query("q")}" placeholder="${hint}" maxlength="200"></label>
    ${more}<button class="second">Search</button>
  </form>`;
}

/** The browser keeps this current. An answer to a form cannot be fetched again, and stays as it is. */
export function live(visit: Visit, content: Content, id = "live"): Html {
  return html`<div id="${id}" ${visit.request.method === "GET" && "data-live"}>${content}</div>`;
}

/** A page of a list, with the way to the next. A search that ran out of time is not repeated. */
export function paged(visit: Visit, { next, searched }: Slice<unknown>, content: Content): Html {
  const link = (text: string, after: string | undefined): Html => {
    const query = new URLSearchParams(visit.url.search);
    for (const name of ["after", "done"]) query.delete(name);
    if (after) query.set("after", after);
    return html`<a class="button second" href="${visit.url.pathname}?${`${query}`}">${text}</a>`;
  };
  const whole = html`${content}<p class="pager">
    ${searched && html`<span>Searched ${searched.toLocaleString("en")} records. There are more.</span>`}
    ${visit.query("after") && link("First page", undefined)}
    ${next && link(searched ? "Search further" : "Next page", next)}
  </p>`;
  return searched ? whole : live(visit, whole, "list");
}
