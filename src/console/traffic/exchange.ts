import { unescape as decodeUrl } from "node:querystring";
import type { Finding } from "../../http/explain.ts";
import type { Exchange } from "../../traffic/log.ts";
import { maskLines } from "../../traffic/mask.ts";
import { MAX_KEPT_BODY_BYTES, type Message } from "../../traffic/message.ts";
import { type Content, type Html, html } from "../../web/html.ts";
import type { Visit } from "../visit.ts";
import { badge, code, disclosure, empty, json, words } from "../widgets.ts";
import { toCurl } from "./curl.ts";
import { findingsOf } from "./refusals.ts";
import { decodeTokens, readJson } from "./tokens.ts";

export function isRefused(exchange: Exchange): boolean {
  return (exchange.status ?? 500) >= 400 || reasonOf(exchange) !== undefined;
}

/** In a few words. A refusal may follow a 202, so the status alone does not tell. */
export function reasonOf({ notes, request }: Exchange): string | undefined {
  const { findings, refusal, failure } = notes;
  // An asynchronous API tells of a refusal in a request of its own.
  const told = /"errorDescription": ?"([^"]{1,200})/.exec(request.body)?.[1];
  return findings?.[0]?.check ?? (refusal && words(refusal)) ?? failure ?? told;
}

export function statusOf({ status }: Exchange): Html {
  return badge(status ?? "no answer");
}

export function requestLine({ method, url }: Exchange): Html {
  const [path = ""] = url.replace(/^https?:\/\/[^/]+/, "").split("?");
  const short = path.replace(/[\w-]{24,}(?=\/|$|\.\d)/g, (id) =>
    /\d/.test(id) ? `…${id.slice(-8)}` : id,
  );
  const segments = decodeUrl(short.slice(0, 200) || "/").split(/(?=\/)/);
  return html`<code><b>${method}</b> ${segments.map((segment) => html`<wbr>${segment}`)}</code>`;
}

/** Why it was refused, if it was, and then both messages in full. */
export function showExchange(visit: Visit, exchange: Exchange): Html {
  const { id, method, url, request, response, status, notes } = exchange;
  const findings = findingsOf(notes, visit.services.engine.timeZone);
  const reason = findings.length === 0 && reasonOf(exchange);
  return html`${findings.map(showFinding)}${reason && html`<p class="notice bad">${reason}</p>`}
    <div class="pair">
      <div><p class="label">Request</p>${showMessage(`${method} ${url}`, request)}</div>
      <div><p class="label">Answer</p>${response ? showMessage(`${status}`, response) : empty("No answer got through.")}</div>
    </div>
    ${!exchange.between && disclosure(`curl-${id}`, "As curl", code(toCurl(exchange)))}`;
}

export function showFinding({ check, expected, arrived }: Finding): Html {
  return html`<div class="finding"><p><strong>${check}</strong></p><div class="pair">
    <div><p class="label">Expected</p><pre>${maskLines(expected)}</pre></div>
    <div><p class="label">Arrived</p><pre>${maskLines(arrived)}</pre></div>
  </div></div>`;
}

export function showMessage(firstLine: string, message: Message): Content {
  const { headers, body, isCut } = message;
  const lines = headers.flatMap((name, index) =>
    index % 2 === 1 ? [] : html`\n<span class="name">${name}:</span> ${headers[index + 1]}`,
  );
  const isForm = message.header("content-type")?.includes("x-www-form-urlencoded");
  const tokens = decodeTokens(decodeUrl([firstLine, ...headers, body].join("\n")));
  return [
    html`<pre><b>${firstLine}</b>${lines}</pre>`,
    body && showBody(body, isForm),
    isCut && html`<p class="hint">Only the first ${MAX_KEPT_BODY_BYTES / 1024} KiB are kept.</p>`,
    tokens.map(({ kind, ...parts }) => html`<p class="label">${kind}, decoded</p>${json(parts)}`),
  ];
}

export function showBody(body: string, isForm = false): Html {
  const value = readJson(body);
  if (value !== undefined) return json(value);
  return code(
    isForm
      ? body
          .split("&")
          .map((pair) => decodeUrl(pair.replaceAll("+", " ")))
          .join("\n")
      : body,
  );
}
