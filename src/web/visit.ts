import type { FastifyReply, FastifyRequest } from "fastify";
import { header } from "../http/headers.ts";
import { isOverTls } from "../security/peer.ts";
import { hashSecret, matchesSecret, newSecret } from "../security/secrets.ts";
import { PATHS, type WebServices } from "./context.ts";
import { type Content, type Html, html } from "./html.ts";
import { layOut, pageHeaders } from "./layout.ts";
import type { Session } from "./sessions.ts";
import { chooseLanguage, type Language, languageFor } from "./text/index.ts";

const SESSION_COOKIE = "payglot_session";
const LANGUAGE_COOKIE = "payglot_language";

/** A failure that has a page of its own. */
export class PageError extends Error {
  readonly status: number;
  readonly reason: "notFound" | "staleForm" | "otherBrowser";

  constructor(status: number, reason: PageError["reason"]) {
    super(reason);
    this.status = status;
    this.reason = reason;
  }
}

export interface Page {
  readonly title: string;
  readonly body: Content;
  readonly status?: number;
  /** Shows the menu of a customer who is signed in, with this page marked. */
  readonly section?: "approvals" | "consents";
  /** A form on the page may redirect to a client. */
  readonly leadsToClient?: boolean;
}

/** One request from a customer's browser. */
export class Visit {
  readonly services: WebServices;
  readonly path: string;
  session: Session | undefined;
  language: Language;
  readonly #request: FastifyRequest;
  readonly #reply: FastifyReply;
  #token: string;

  private constructor(services: WebServices, reply: FastifyReply) {
    this.services = services;
    this.#reply = reply;
    this.#request = reply.request;
    this.path = reply.request.url.split("?")[0] ?? "";
    this.#token = this.cookie(SESSION_COOKIE) ?? this.setCookie(SESSION_COOKIE, newSecret());
    const asked = languageFor(this.query("lang"));
    if (asked) this.setCookie(LANGUAGE_COOKIE, asked.code);
    this.language = asked ?? this.#languageOr(undefined);
  }

  /** Refuses a form that did not come from one of these pages, in this browser. */
  static async begin(services: WebServices, reply: FastifyReply): Promise<Visit> {
    const visit = new Visit(services, reply);
    if (reply.request.method === "POST") {
      const isOwn = (header(reply.request, "sec-fetch-site") ?? "same-origin") === "same-origin";
      if (!isOwn || !matchesSecret(`csrf ${visit.#token}`, visit.field("csrf"))) {
        throw new PageError(403, "staleForm");
      }
    }
    visit.session = await services.sessions.find(visit.#token);
    return visit;
  }

  /** Set once both factors have been given. */
  get customerId(): string | undefined {
    return this.session?.factors === 2 ? this.session.customerId : undefined;
  }

  /** The query as it came, with its question mark. */
  get search(): string {
    return this.#request.url.slice(this.path.length);
  }

  /** Names this session and no other, without being its cookie. */
  get sessionId(): string {
    return hashSecret(`id ${this.#token}`);
  }

  cookie(name: string): string | undefined {
    return this.#request.cookies[name];
  }

  query(name: string): string | undefined {
    return (this.#request.query as Record<string, unknown>)[name]?.toString();
  }

  field(name: string): string {
    return (this.#request.body as URLSearchParams | undefined)?.get(name) ?? "";
  }

  /** Follows a client's hint, unless the customer has chosen a language. */
  suggestLanguage(code: string | undefined): void {
    if (!this.query("lang")) this.language = this.#languageOr(code);
  }

  form(action: string, content: Content, hidden: Record<string, string> = {}): Html {
    const fields = Object.entries({ ...hidden, csrf: hashSecret(`csrf ${this.#token}`) });
    return html`<form method="post" action="${action}">
      ${fields.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
      ${content}
    </form>`;
  }

  async replaceSession(session: Session | undefined): Promise<void> {
    const { sessions } = this.services;
    await sessions.end(this.#token);
    this.#token = this.setCookie(
      SESSION_COOKIE,
      session ? await sessions.begin(session) : newSecret(),
    );
    this.session = session;
  }

  show({ title, body, section, status = 200, leadsToClient }: Page): FastifyReply {
    const { language, path } = this;
    const signOut = this.form(
      PATHS.signOut,
      html`<button class="link">${language.text.signOut}</button>`,
    );
    const menu = section && { section, signOut };
    const isSandbox = this.services.demoSignIns !== undefined;
    const kept = { next: this.field("next") || this.query("next"), after: this.query("after") };
    const pairs = Object.entries(kept).map(([name, value]) =>
      value ? `${name}=${encodeURIComponent(value)}&` : "",
    );
    const here = `${path}?${pairs.join("")}`;
    const page = layOut({ title, body, language, menu, isSandbox, here });
    return this.#reply.code(status).headers(pageHeaders(leadsToClient)).send(page);
  }

  redirect(address: string): FastifyReply {
    return this.#reply.header("cache-control", "no-store").redirect(address, 303);
  }

  askToSignIn(): FastifyReply {
    return this.redirect(`${PATHS.signIn}?next=${encodeURIComponent(this.path)}`);
  }

  #languageOr(hint: string | undefined): Language {
    return chooseLanguage([
      this.cookie(LANGUAGE_COOKIE),
      hint,
      header(this.#request, "accept-language"),
    ]);
  }

  setCookie(name: string, value: string): string {
    const secure = isOverTls(this.#request.raw) || this.services.origins.url.startsWith("https:");
    this.#reply.setCookie(name, value, {
      path: PATHS.home,
      httpOnly: true,
      sameSite: "lax",
      secure,
    });
    return value;
  }
}
