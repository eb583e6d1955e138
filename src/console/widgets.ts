import type { Instant } from "../engine/clock.ts";
import { formatMoney, type Money } from "../engine/money.ts";
import { type Content, type Html, html, quoted } from "../web/html.ts";

const GOOD = /^(completed|active|delivered|approved|finished|enabled|[23]\d\d)$/;
const BAD = /^(rejected|failed|declined|frozen|disabled|refused|no answer|[45]\d\d)$/;
const ENDED = /^(cancelled|expired|revoked|closed|withdrawn|spent)$/;

export function words(name: string): string {
  return name.replaceAll("_", " ");
}

export function badge(status: string | number): Html {
  const text = words(`${status}`);
  const tone = GOOD.test(text) ? "good" : BAD.test(text) ? "bad" : ENDED.test(text) ? "" : "waits";
  return html`<span class="badge ${tone}">${text}</span>`;
}

export function moneyText(value: Money): string {
  const grouped = formatMoney(value).replace(/\d+/, (whole) => BigInt(whole).toLocaleString("en"));
  return `${grouped} ${value.currency}`;
}

export function money(value: Money): Html {
  return html`<span class="money">${moneyText(value)}</span>`;
}

export function timeText(at: Instant | Date | string): string {
  return new Date(at).toISOString().replace(/T(.{8}).*/, " $1");
}

/** In UTC. */
export function time(at: Instant | Date | string): Html {
  return html`<time datetime="${new Date(at).toISOString()}" title="UTC">${timeText(at)}</time>`;
}

/** Ids that rise with time begin alike, so the end is shown. */
export function recordLink(section: string, id: string): Html {
  return html`<a href="/console/${section}/${id}"><code>…${id.slice(-8)}</code></a>`;
}

export function clientLink(id: string): Html {
  return html`<a class="client" href="/console/clients/${encodeURIComponent(id)}">${quoted(id)}</a>`;
}

export function code(text: string): Html {
  return html`<div class="code"><button type="button" class="copy">Copy</button><pre>${text}</pre></div>`;
}

export function json(value: unknown): Html {
  return code(JSON.stringify(value, null, 2));
}

export function disclosure(id: string, summary: Content, content: Content): Html {
  return html`<details id="${id}"><summary>${summary}</summary>${content}</details>`;
}

export function section(title: string, content: Content): Html {
  return html`<section><h2>${title}</h2>${content}</section>`;
}

export function empty(text: Content): Html {
  return html`<p class="empty">${text}</p>`;
}

export type Fact = readonly [label: Content, value: Content];

/** Facts without a value are left out. */
export function facts(given: readonly Fact[]): Html {
  const rows = given.filter(([, value]) => value || value === 0);
  return html`<dl>${rows.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

/** A heading that begins with ">" is of a column of numbers. On a phone, each row becomes a card. */
export function table(
  headings: readonly string[],
  rows: readonly (readonly Content[])[],
  ifEmpty: Content,
): Html {
  if (rows.length === 0) return empty(ifEmpty);
  const label = (index: number): string => headings[index]?.replace(">", "") ?? "";
  const kind = (index: number): string => (headings[index]?.startsWith(">") ? "number" : "");
  const cell = (content: Content, index: number): Html =>
    html`<td class="${kind(index)}" data-label="${label(index)}"><div>${content}</div></td>`;
  return html`<table>
    <thead><tr>${headings.map((_, index) => html`<th scope="col" class="${kind(index)}">${label(index)}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${row.map(cell)}</tr>`)}</tbody>
  </table>`;
}
