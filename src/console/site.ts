import type { FastifyReply, FastifyRequest } from "fastify";
import { Problem } from "../http/problem.ts";
import { hashSecret, matchesSecret } from "../security/secrets.ts";
import { type Content, html } from "../web/html.ts";
import { SCRIPT_PATH, STYLE_PATH, sendPage } from "./frame.ts";
import { accountPages } from "./pages/accounts.ts";
import { approvalsPage } from "./pages/approvals.ts";
import { callbackPages } from "./pages/callbacks.ts";
import { clientPages } from "./pages/clients.ts";
import { consentPages } from "./pages/consents.ts";
import { exceptionPages } from "./pages/exceptions.ts";
import { orderPages } from "./pages/orders.ts";
import { paymentPages } from "./pages/payments.ts";
import { SIGN_IN_PATH } from "./passes.ts";
import { SCRIPT } from "./script.ts";
import { askToSignIn, findSession, signIn, signOut } from "./sign-in.ts";
import { STYLE } from "./style.ts";
import {
  type ConsoleParts,
  Declined,
  formTokenOf,
  found,
  type Page,
  type View,
  Visit,
} from "./visit.ts";

const SIGN_OUT_PATH = "/console/sign-out";

const RECORD_PAGES = [
  ...paymentPages,
  ...orderPages,
  ...consentPages,
  approvalsPage,
  ...accountPages,
  ...clientPages,
  ...callbackPages,
  ...exceptionPages,
];

const ASSETS = new Map([
  [STYLE_PATH, ["text/css", STYLE]],
  [SCRIPT_PATH, ["text/javascript", SCRIPT]],
]);

const NOTICES = new Map([
  ["saved", "Saved."],
  ["answered", "The customer's answer is counted."],
  ["cancelled", "The order makes no further payment."],
  ["revoked", "The consent is revoked."],
  ["resent", "The callback is on its way again."],
  ["closed", "The exception is closed."],
  ["moved", "The clock has moved, and all work that fell due has run."],
  ["reset", "The sandbox is back at its seed data."],
]);

export async function createSite(
  parts: ConsoleParts,
): Promise<(request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>> {
  const more = (await parts.morePages?.()) ?? [];
  const isHome = ({ path }: Page): boolean => path === "/";
  const pages = [...more.filter(isHome), ...RECORD_PAGES, ...more.filter((each) => !isHome(each))];

  return async (request, reply) => {
    const rest = (request.params as { "*"?: string })["*"]?.replace(/\/$/, "");
    const path = rest ? `/console/${rest}` : "/";
    const [type, asset] = ASSETS.get(path) ?? [];
    if (asset) {
      const headers = { "cache-control": "max-age=300", "x-content-type-options": "nosniff" };
      return reply.type(`${type}; charset=utf-8`).headers(headers).send(asset);
    }
    const isPost = request.method === "POST";
    if (isPost) checkSite(request);
    if (path === SIGN_IN_PATH) return signIn(parts, reply);
    const session = await findSession(parts, request);
    if (!session) return askToSignIn(parts, reply);

    const visit = new Visit(parts, reply, session);
    if (isPost && !matchesSecret(visit.field("csrf") ?? "", hashSecret(formTokenOf(session)))) {
      throw new Problem("unauthenticated", "The form is out of date. Load its page again.");
    }
    if (isPost && path === SIGN_OUT_PATH) return signOut(parts, reply, session);
    if (path === "/" && !pages.some(isHome)) return reply.redirect("/console/payments", 303);
    const [, parent, id = ""] = /^(.*)\/([^/]*)$/.exec(path) ?? [];
    const page = found(
      pages.find((each) => each.path === path || each.path === `${parent}/:id`),
      "page",
    );
    const view = isPost ? await act(page, visit, id, reply) : await page.show(visit, id);
    if (typeof view === "string") return reply.redirect(view, 303);
    return sendView(reply, visit, pages, page, view);
  };
}

/** A second line behind the form's token, and the only one that the sign-in form has. */
function checkSite({ headers }: FastifyRequest): void {
  if ((headers["sec-fetch-site"] ?? "same-origin") !== "same-origin") {
    throw new Problem("unauthenticated", "Forms are accepted only from the console itself.");
  }
}

async function act(
  page: Page,
  visit: Visit,
  id: string,
  reply: FastifyReply,
): Promise<string | View> {
  try {
    return await found(page.act, "form")(visit, id);
  } catch (error) {
    if (!(error instanceof Declined)) throw error;
    reply.code(400);
    const view = await page.show(visit, id);
    return {
      ...view,
      body: [html`<p class="notice bad" role="alert">${error.message}</p>`, view.body],
    };
  }
}

function sendView(
  reply: FastifyReply,
  visit: Visit,
  pages: readonly Page[],
  page: Page,
  view: View,
): FastifyReply {
  const listed = pages.filter(({ menu }) => menu);
  const section = listed.find(({ path }) => `${page.path}/`.startsWith(`${path}/`)) ?? listed[0];
  const notice = NOTICES.get(visit.query("done") ?? "");
  const links = listed.map(
    (each): Content =>
      html`<a href="${each.path}" aria-current="${each === section ? "page" : "false"}">${each.menu}</a>`,
  );
  return sendPage(reply, {
    ...view,
    body: [notice && html`<p class="notice" role="status">${notice}</p>`, view.body],
    crumb: section !== page && html`<a href="${section?.path}">${section?.menu}</a>`,
    label: html`<span class="mode ${visit.services.mode}">${visit.services.mode}</span>`,
    menu: html`<nav aria-label="Console">${links}<a href="/docs" class="apart">API reference</a>
      <button type="button" id="pause" hidden>Pause updates</button>
      ${visit.form(html`<button>Sign out</button>`, SIGN_OUT_PATH)}</nav>`,
  });
}
