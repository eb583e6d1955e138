import type { FastifyReply, FastifyRequest } from "fastify";
import { isId } from "../engine/ids.ts";
import { addressOf } from "../http/entrance.ts";
import { Problem } from "../http/problem.ts";
import { hashSecret } from "../security/secrets.ts";
import type { Standard } from "../standards/kit/standard.ts";
import type { TrafficLog } from "../traffic/log.ts";
import { type Content, type Html, html } from "../web/html.ts";
import type { Passes } from "./passes.ts";
import type { ConsoleServices } from "./services.ts";

const MAX_PARAMETER = 200;

export interface View {
  readonly title: string;
  readonly body: Content;
  readonly tools?: Content;
}

/** A page, and the forms that it posts to itself. */
export interface Page {
  /** A last segment of `:id` matches any. */
  readonly path: string;
  /** Its name in the menu, if it is there. */
  readonly menu?: string;
  show(visit: Visit, id: string): Promise<View>;
  /** Returns where to go next, or what to show only this once. */
  act?(visit: Visit, id: string): Promise<string | View>;
}

export interface ConsoleParts {
  readonly services: ConsoleServices;
  readonly standards: readonly Standard[];
  readonly adminToken: string;
  readonly passes: Passes;
  /** Only a sandbox has the rest. */
  readonly traffic?: TrafficLog;
  /** The clients whose secrets are in `sandbox.json`. */
  readonly builtInClients?: readonly { readonly clientId: string }[];
  morePages?(): Promise<readonly Page[]>;
}

/** The admin API turned a change down. The form is shown again, with the reason. */
export class Declined extends Error {}

/** One request of an operator who is signed in. */
export class Visit {
  readonly parts: ConsoleParts;
  readonly services: ConsoleServices;
  readonly request: FastifyRequest;
  readonly url: URL;
  readonly #formToken: string;
  readonly #session: string;

  constructor(parts: ConsoleParts, { request }: FastifyReply, session: string) {
    this.parts = parts;
    this.services = parts.services;
    this.request = request;
    this.url = new URL(request.url, "http://console");
    this.#session = session;
    this.#formToken = formTokenOf(session);
  }

  get isSandbox(): boolean {
    return this.services.mode === "sandbox";
  }

  /** A query parameter. An empty one is absent. */
  query(name: string): string | undefined {
    const value = this.url.searchParams.get(name)?.trim();
    if (value && value.length > MAX_PARAMETER) {
      throw new Problem("too_long_or_short", `must be at most ${MAX_PARAMETER} characters`, name);
    }
    return value || undefined;
  }

  /** Where a list goes on. */
  after(kind: "id" | "number"): string | undefined {
    const after = this.query("after");
    if (after === undefined || (kind === "id" ? isId(after) : isNumber(after))) return after;
    throw new Problem("malformed", "is not a place in this list", "after");
  }

  field(name: string): string | undefined {
    return fieldOf(this.request, name);
  }

  /** Posts to this page unless `path` names another. */
  form(content: Content, path = this.url.pathname, className = ""): Html {
    return html`<form method="post" action="${path}" class="${className}"><input type="hidden" name="csrf" value="${this.#formToken}">${content}</form>`;
  }

  /** Every change goes through the admin API, so the console can do nothing that it would refuse. */
  async admin<T>(
    method: "GET" | "POST" | "PATCH" | "DELETE",
    url: string,
    body?: object,
  ): Promise<T> {
    const operator = await this.parts.passes.operatorOf(this.#session);
    if (!operator) throw new Problem("unauthenticated", "The session has ended. Sign in again.");
    const remoteAddress = addressOf(this.request.raw);
    const answer = await this.services.operators.actAs(operator, (token) =>
      this.request.server.inject({
        method,
        url,
        body,
        remoteAddress,
        headers: { authorization: `Bearer ${token}` },
      }),
    );
    const json = answer.body ? answer.json() : undefined;
    if (answer.statusCode >= 300) throw new Declined(json.message);
    return json;
  }
}

export function fieldOf({ body }: FastifyRequest, name: string): string | undefined {
  return (body as URLSearchParams | undefined)?.get(name)?.trim() || undefined;
}

export function formTokenOf(session: string): string {
  return hashSecret(`form ${session}`);
}

export function isNumber(text: string): boolean {
  return /^\d{1,18}$/.test(text);
}

export function found<T>(record: T | undefined, what: string): T {
  if (record === undefined) throw new Problem("not_found", `There is no such ${what}.`);
  return record;
}
