import type { Exchange } from "../../traffic/log.ts";
import { type Content, type Html, html } from "../../web/html.ts";
import type { Visit } from "../visit.ts";
import { empty, section, time } from "../widgets.ts";
import { isRefused, reasonOf, requestLine, showExchange, statusOf } from "./exchange.ts";

const MAX_DRAWN = 100;

/** What a customer's browser asks for, and what the sandbox does in a customer's place. */
const BY_CUSTOMER = /^\/(customer|(sandbox|console)\/(approvals|authorize))|^[^?]*\/auth([/?]|$)/;

/** The section is left out where there is no traffic log. */
export function messagesSection(
  visit: Visit,
  choose: (all: readonly Exchange[]) => readonly Exchange[],
): Content {
  const { traffic } = visit.parts;
  return traffic && section("Messages", diagram(visit, choose(traffic.list())));
}

/** A sequence diagram in which each arrow opens to its headers and bodies. */
export function diagram(visit: Visit, exchanges: readonly Exchange[]): Html {
  if (exchanges.length === 0) {
    return empty(
      "None of its messages is in the traffic log, which holds the latest of this process.",
    );
  }
  const hidden = exchanges.length - MAX_DRAWN;
  const hasRails = exchanges.some((each) => senderOf(each) === "rails");
  return html`${hidden > 0 && html`<p class="hint">The first ${hidden} messages are left out.</p>`}
    <div class="diagram">
      <p class="lanes" aria-hidden="true"><span>Third party</span><span>Payglot</span><span>Customer${hasRails && ", rails"}</span></p>
      <ol>${exchanges.slice(-MAX_DRAWN).map((each) => arrow(visit, each))}</ol>
    </div>`;
}

function senderOf({
  delivery,
  between,
  url,
}: Exchange): "payglot" | "within" | "client" | "customer" | "rails" {
  if (between) return "within";
  if (delivery) return "payglot";
  if (url.startsWith("/admin/rails")) return "rails";
  return BY_CUSTOMER.test(url) ? "customer" : "client";
}

function arrow(visit: Visit, exchange: Exchange): Html {
  const { id, startedAt, durationMs, delivery, between } = exchange;
  const sender = senderOf(exchange);
  const attempt =
    delivery && `callback${delivery.attempt > 1 ? `, attempt ${delivery.attempt}` : ""}`;
  const reason = isRefused(exchange) && reasonOf(exchange);
  const answer = html`${statusOf(exchange)} ${reason && html`<small class="reason">${reason}</small>`}`;
  // Institutions that the server plays have no lane of their own.
  const drawn = between
    ? html`<small>${between.join(" → ")}</small>${requestLine(exchange)} ${answer}`
    : html`<span class="ask"><span class="unseen">From ${sender}: </span>${requestLine(exchange)} <small>${attempt}</small></span><span class="answer">${answer}</span>`;
  return html`<li><details id="${id}" class="from-${sender}">
    <summary><span class="arrows">${drawn}</span></summary>
    <div class="opened">
      <p class="hint"><a href="/console/traffic/${id}">${id}</a> · ${time(startedAt)} · ${durationMs} ms</p>
      ${showExchange(visit, exchange)}
    </div>
  </details></li>`;
}
