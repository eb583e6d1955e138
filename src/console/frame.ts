import type { FastifyReply } from "fastify";
import type { Problem, ProblemKind } from "../http/problem.ts";
import { guardedPageHeaders } from "../web/headers.ts";
import { type Content, html } from "../web/html.ts";

export const STYLE_PATH = "/console/style.css";
export const SCRIPT_PATH = "/console/live.js";

const HEADERS = guardedPageHeaders([
  "script-src 'self'",
  "connect-src 'self'",
  "form-action 'self'",
]);

const statusFor: Partial<Record<ProblemKind, number>> = {
  unauthenticated: 403,
  not_found: 404,
  too_large: 413,
  internal: 500,
  unavailable: 503,
};

export interface Frame {
  readonly title: string;
  readonly body: Content;
  /** What stands above the title and beside it. */
  readonly crumb?: Content;
  readonly tools?: Content;
  /** The mode. Only the console's pages have one, and only they need the script. */
  readonly label?: Content;
  readonly menu?: Content;
}

/** The page around the console and the API reference. */
export function sendPage(reply: FastifyReply, frame: Frame): FastifyReply {
  const { title, body, crumb, tools, label, menu } = frame;
  const page = html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · Payglot</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="${STYLE_PATH}">
  ${label && html`<script src="${SCRIPT_PATH}" defer></script>`}
</head>
<body class="${menu ? "" : "plain"}">
  <header><p class="brand"><a href="/">Payglot</a>${label}</p>${menu}</header>
  <main>
    ${crumb && html`<p class="crumb">${crumb}</p>`}
    <div class="title"><h1><bdi>${title}</bdi></h1>${tools}</div>
    ${body}
  </main>
</body>
</html>`;
  return reply.headers(HEADERS).send(page.text);
}

export function sendFailure(reply: FastifyReply, { kind, message }: Problem): number {
  const status = statusFor[kind] ?? 400;
  sendPage(reply.code(status), {
    title: status === 404 ? "Not found" : "That did not work",
    body: html`<p class="notice bad">${message}</p>
      <p><a href="/">Console</a> · <a href="/docs">API reference</a></p>`,
  });
  return status;
}
