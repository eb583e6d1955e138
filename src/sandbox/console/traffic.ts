import { paged, searchForm, select } from "../../console/forms.ts";
import { actorLink, subjectLinks } from "../../console/records.ts";
import {
  isRefused,
  reasonOf,
  requestLine,
  showExchange,
  statusOf,
} from "../../console/traffic/exchange.ts";
import { idsIn } from "../../console/traffic/threads.ts";
import type { Page, View, Visit } from "../../console/visit.ts";
import { empty, facts, table, time } from "../../console/widgets.ts";
import { Problem } from "../../http/problem.ts";
import { PAGE_SIZE } from "../../store/browse.ts";
import { type Exchange, MAX_EXCHANGES } from "../../traffic/log.ts";
import { REQUEST_ID_HEADER } from "../../traffic/recorder.ts";
import { type Html, html } from "../../web/html.ts";

const PATH = "/console/traffic";
const MAX_LINKED = 20;

export const trafficPages: readonly Page[] = [
  { path: PATH, menu: "Traffic", show: listTraffic },
  { path: `${PATH}/:id`, show: showOne },
];

export async function trafficTable(
  visit: Visit,
  exchanges: readonly Exchange[],
  ifEmpty: string,
): Promise<Html> {
  const rows = exchanges.map(async (exchange) => [
    html`<a href="${PATH}/${exchange.id}">${requestLine(exchange)}</a><small>${exchange.delivery && "callback"}${exchange.between?.join(" → ")}</small>`,
    [
      statusOf(exchange),
      isRefused(exchange) && html`<small class="reason">${reasonOf(exchange)}</small>`,
    ],
    exchange.notes.clientId && (await actorLink(visit, exchange.notes.clientId)),
    `${exchange.durationMs} ms`,
    time(exchange.startedAt),
  ]);
  return table(["Request", "Answer", "Client", ">Took", "Began"], await Promise.all(rows), ifEmpty);
}

async function listTraffic(visit: Visit): Promise<View> {
  const { traffic } = visit.parts;
  if (!traffic) return { title: "Traffic", body: empty("The log is off: see --traffic-log.") };
  const text = visit.query("q")?.toLowerCase();
  const after = Number(visit.after("number") ?? Infinity);
  const matching = traffic
    .list()
    .filter((each) => each.sequence < after && (!visit.query("show") || isRefused(each)))
    .filter((each) => !text || mentions(each, text))
    .reverse();
  const items = matching.slice(0, PAGE_SIZE);
  const next = matching.length > PAGE_SIZE ? `${items.at(-1)?.sequence}` : undefined;
  const show = select(visit, "show", "Show", [["", "everything"], "refusals"]);
  return {
    title: "Traffic",
    body: [
      html`<p class="hint">Up to the latest ${MAX_EXCHANGES.toLocaleString("en")} requests and callbacks. Each answer carries its id in <code>${REQUEST_ID_HEADER}</code>.</p>`,
      searchForm(visit, "Request id, or any text of a message", show),
      paged(
        visit,
        { items, next },
        await trafficTable(
          visit,
          items,
          visit.url.search ? "Nothing matches." : "No requests yet.",
        ),
      ),
    ],
  };
}

function mentions({ id, url, request, response, notes }: Exchange, text: string): boolean {
  const messages = [request, response].flatMap((each) =>
    each ? [...each.headers, each.body] : [],
  );
  return [id, url, notes.clientId, ...(notes.ids ?? []), ...messages]
    .join("\n")
    .toLowerCase()
    .includes(text);
}

async function showOne(visit: Visit, id: string): Promise<View> {
  const exchange = visit.parts.traffic?.list().find((each) => each.id === id);
  if (!exchange) {
    throw new Problem(
      "not_found",
      "The log has no such request. It holds only the latest of this process.",
    );
  }
  const { notes, startedAt, durationMs, delivery } = exchange;
  return {
    title: `${delivery ? "Callback" : "Request"} ${id}`,
    body: [
      facts([
        ["Answer", statusOf(exchange)],
        ["Client", notes.clientId && (await actorLink(visit, notes.clientId))],
        ["About", await subjectLinks(visit, idsIn(exchange).slice(0, MAX_LINKED))],
        [
          "Attempt",
          delivery &&
            html`${delivery.attempt} of <a href="/console/callbacks/${delivery.id}">callback ${delivery.id}</a>`,
        ],
        ["Began", time(startedAt)],
        ["Took", `${durationMs} ms`],
      ]),
      showExchange(visit, exchange),
    ],
  };
}
