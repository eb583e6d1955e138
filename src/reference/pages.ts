import { isDeepStrictEqual } from "node:util";
import type { FastifyReply } from "fastify";
import { stringify } from "yaml";
import { sendPage } from "../console/frame.ts";
import { facts, section } from "../console/widgets.ts";
import { Problem } from "../http/problem.ts";
import { ROUTES } from "../security/oauth/context.ts";
import { type Content, type Html, html } from "../web/html.ts";
import type { Sources } from "./api.ts";
import {
  type Book,
  booksOf,
  describeAccess,
  type Operation,
  type Parameter,
  type Schema,
  schemesOf,
} from "./books.ts";
import { SCOPE_NOTE, toOpenApi } from "./openapi.ts";
import { showField, showFields, typeOf } from "./schema.ts";
import type { ReferenceServices } from "./services.ts";

// Anyone may ask, so each page and download is made once.
const made = new WeakMap<Sources["routes"], { books: Book[]; texts: Map<string, Html | string> }>();

export function sendReference(reply: FastifyReply, sources: Sources, asked = ""): FastifyReply {
  const cache = made.get(sources.routes) ?? { books: booksOf(sources), texts: new Map() };
  made.set(sources.routes, cache);
  const { books, texts } = cache;
  const [, name, format] = /^([\w-]*)(?:\.(json|yaml))?$/.exec(asked) ?? [];
  const book = books.find((each) => each.name === name);
  if (asked && !book) throw new Problem("not_found", "There is no such API.");

  const text =
    texts.get(asked) ?? (book ? render(sources.services, book, format) : showIndex(books));
  texts.set(asked, text);
  if (format) {
    return reply
      .type(`application/${format}; charset=utf-8`)
      .header("content-disposition", `attachment; filename="payglot-${asked}"`)
      .send(text);
  }
  const link = (path: string, title: string, isCurrent: boolean): Html =>
    html`<a href="${path}" aria-current="${isCurrent ? "page" : "false"}">${title}</a>`;
  return sendPage(reply, {
    title: book?.title ?? "API reference",
    tools: book && downloads(book),
    body: text,
    menu: html`<nav aria-label="APIs">${link("/docs", "API reference", !book)}${books.map((each) => link(`/docs/${each.name}`, each.title, each === book))}<a href="/" class="apart">Console</a></nav>`,
  });
}

function render(
  services: ReferenceServices,
  book: Book,
  format: string | undefined,
): Html | string {
  if (!format) return showBook(services, book);
  const document = toOpenApi(services, book);
  return format === "json" ? JSON.stringify(document, null, 2) : stringify(document);
}

function showIndex(books: readonly Book[]): Html {
  const cards = books.map(
    (book) => html`<div class="card"><div class="title">
      <p><a href="/docs/${book.name}"><b>${book.title}</b></a> <small>${book.operations.length} operations</small></p>${downloads(book)}
    </div></div>`,
  );
  return html`<p>${SCOPE_NOTE}</p><div class="cards">${cards}</div>`;
}

function downloads({ name }: Book): Html {
  return html`<div class="buttons"><a class="button second" href="/docs/${name}.json">OpenAPI JSON</a><a class="button second" href="/docs/${name}.yaml">OpenAPI YAML</a></div>`;
}

function showBook(services: ReferenceServices, book: Book): Html {
  const { name, operations, schemas } = book;
  const issuer = services.oauth.issuers.get(name);
  const schemes = Object.values(schemesOf(book));
  const discovery = `${issuer?.path}/.well-known/openid-configuration`;
  const endpoints = issuer && [
    html`<p><a href="${discovery}">Discovery</a> says which of these the issuer offers.</p>`,
    facts(
      Object.entries(ROUTES).map(([role, path]) => [
        role.replaceAll("_", " "),
        html`<code>${issuer.path}${path}</code>`,
      ]),
    ),
  ];
  const shared = sharedHeaders(operations);
  const headers = shared.map((each) =>
    showField(each.name, each.schema, each.required && html`, <b>required</b>`),
  );
  const named = Object.entries(schemas).map(
    ([title, schema]) => html`<details class="operation">
    <summary><code>${title}</code> <small>${schema.description}</small></summary>
    <div>${showFields(schema)}</div>
  </details>`,
  );
  return html`<p class="hint">${SCOPE_NOTE}</p>
    ${section("Authentication", [html`<ul>${schemes.map(({ description }) => html`<li>${description}</li>`)}</ul>`, endpoints])}
    ${headers.length > 0 && section("Shared headers", html`<ul class="schema">${headers}</ul>`)}
    ${showBases(operations, shared)}
    ${named.length > 0 && section("Schemas", named)}`;
}

/** The headers that most operations take are listed once, and not with each operation. */
function sharedHeaders(operations: readonly Operation[]): Parameter[] {
  const all = operations.flatMap(({ parameters }) => parameters.filter((it) => it.in === "header"));
  const distinct = new Map(all.map((each) => [JSON.stringify(each), each]));
  return [...distinct.values()].filter(
    (header) =>
      all.filter((each) => isDeepStrictEqual(each, header)).length > operations.length / 2,
  );
}

/** A base whose operations are those of an earlier one is only named. */
function showBases(operations: readonly Operation[], shared: readonly Parameter[]): Content {
  const firstWith = new Map<string, string>();
  return [...new Set(operations.map(({ base }) => base))].map((base) => {
    const own = operations.filter((each) => each.base === base);
    const shape = JSON.stringify(
      own.map(({ method, path, content }) => [method, path.slice(base.length), content]),
    );
    const twin = firstWith.get(shape);
    if (twin === undefined) firstWith.set(shape, base);
    const same = html`<p>The same operations as under <code>${twin || "/"}</code>.</p>`;
    return section(
      base || "Operations",
      twin === undefined ? own.map((each) => showOperation(each, shared)) : same,
    );
  });
}

function showOperation(operation: Operation, shared: readonly Parameter[]): Html {
  const { method, path, base, summary, parameters, content = {}, answers } = operation;
  const fields = parameters
    .filter((parameter) => !shared.some((each) => isDeepStrictEqual(each, parameter)))
    .map(({ name, schema, required, in: place }) =>
      showField(name, schema, html`, in the ${place}${required && html`, <b>required</b>`}`),
    );
  const bodies = [...new Set(Object.values(content))].map((schema) =>
    showBody(
      schema as Schema,
      Object.keys(content).filter((type) => content[type] === schema),
    ),
  );
  const statuses = Object.entries(answers).map(
    ([status, { description }]) =>
      html`<li><code><b>${status}</b></code> <small>${description}</small></li>`,
  );
  const access = describeAccess(operation);
  return html`<details class="operation">
    <summary><span class="method ${method.toLowerCase()}">${method}</span> <code>${path.slice(base.length)}</code> <small>${summary}</small></summary>
    <div><pre>${method} ${path}</pre>
      ${access && html`<p>${access}</p>`}
      ${fields.length > 0 && html`<p class="label">Parameters</p><ul class="schema">${fields}</ul>`}
      ${bodies}
      <p class="label">Answers</p><ul class="schema">${statuses}</ul>
    </div>
  </details>`;
}

function showBody(body: Schema, mediaTypes: readonly string[]): Html {
  return html`<p class="label">Body: ${typeOf(body)}, as ${mediaTypes.join(" or ")}</p>${body.description && html`<p>${body.description}</p>`}${showFields(body)}`;
}
