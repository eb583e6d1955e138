import type { Scheme } from "../standards/kit/admission/security.ts";
import { JSON_TYPE } from "../standards/kit/operations/answers.ts";
import {
  type Description,
  describeOperation,
  OPERATOR_SECURITY,
} from "../standards/kit/operations/describe.ts";
import type { Header } from "../standards/kit/operations/headers.ts";
import type { Route, Sources } from "./api.ts";

/** The keywords of JSON Schema that the reference reads. */
export interface Schema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
  /** Applies unless the value fits `if`. */
  readonly else?: Schema;
  readonly enum?: readonly unknown[];
  readonly [keyword: string]: unknown;
}

export interface Parameter {
  readonly name: string;
  readonly in: "path" | "query" | "header";
  readonly required: boolean;
  readonly schema: Schema;
}

export interface Operation
  extends Pick<Description, "summary" | "security" | "content" | "answers"> {
  readonly method: string;
  /** With parameters in braces. It begins with `base`. */
  readonly path: string;
  readonly base: string;
  readonly parameters: readonly Parameter[];
}

/** The reference of one API. */
export interface Book {
  readonly name: string;
  readonly title: string;
  readonly operations: readonly Operation[];
  /** What is sent to the API's issuer, or is encrypted, and so is no operation's body. */
  readonly schemas: Readonly<Record<string, Schema>>;
}

const OPERATOR = /^\/(admin|sandbox|health|metrics)(\/|$)/;

export function booksOf({ services, standards, standardApis, routes }: Sources): Book[] {
  const book = (name: string, title: string, owns: (path: string) => boolean): Book => ({
    name,
    title,
    operations: routes
      .filter((route) => owns(route.url) && !isImplied(route, routes))
      .flatMap(operationsOf),
    schemas: (services.oauth.issuers.get(name)?.schemas ?? {}) as Book["schemas"],
  });
  // As in the router, a path that two APIs own is the first one's.
  const ownerOf = (path: string): string | undefined =>
    [...standardApis].find(([, { owns }]) => owns(path))?.[0];
  const operator = services.mode === "sandbox" ? "Admin and sandbox" : "Admin";
  return [
    ...standards.map(({ name, title }) =>
      book(name, title, (path) => ownerOf(path) === name && !services.oauth.issuerAt(path)),
    ),
    book("admin", operator, (path) => OPERATOR.test(path)),
  ];
}

/** Fastify adds a HEAD to each GET, with the same handler. */
function isImplied({ method, url, handler }: Route, routes: readonly Route[]): boolean {
  return (
    method === "HEAD" &&
    routes.some((each) => each.method === "GET" && each.url === url && each.handler === handler)
  );
}

function operationsOf(route: Route): Operation[] {
  const { method, url, prefix, config } = route;
  const { params, query, headers, content, ...rest } = config?.declared
    ? describeOperation(config.declared)
    : describeRoute(route);
  const path = toTemplate(url);
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(
    ([, name = ""]): Parameter => ({
      name,
      in: "path",
      required: true,
      schema: (params as Schema | undefined)?.properties?.[name] ?? { type: "string" },
    }),
  );
  const parameters = [...inPath, ...inQuery(query), ...headers.map(inHeader)];
  const base = toTemplate(prefix);
  return [method].flat().map((each) => ({
    ...{ ...rest, method: each, path, base, parameters },
    content: ["GET", "HEAD"].includes(each) ? undefined : content,
  }));
}

/** The operator's routes are plain Fastify routes, which have schemas and no declaration. */
function describeRoute({ schema = {}, config }: Route): Description {
  const { summary, params, querystring, body } = schema as Record<string, object | undefined> & {
    summary?: string;
  };
  return {
    summary,
    headers: [],
    security: config?.audience === "operator" ? OPERATOR_SECURITY : undefined,
    params,
    query: querystring,
    content: body && { [JSON_TYPE]: body },
    answers: { default: { description: "The answer, or an error in the API's own format" } },
  };
}

function inQuery(query: object | undefined): Parameter[] {
  const { properties = {}, required = [] } = (query ?? {}) as Schema;
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: required.includes(name),
    schema,
  }));
}

function inHeader({ name, description, required = false }: Header): Parameter {
  return { name, in: "header", required, schema: { type: "string", description } };
}

/** Every way of identifying oneself that some operation of the book takes. */
export function schemesOf({ operations }: Book): Record<string, Scheme> {
  return Object.assign({}, ...operations.map(({ security }) => security?.schemes));
}

function toTemplate(url: string): string {
  return url.replace(/:(\w+)(\([^/]*\))?/g, "{$1}").replace(/\*$/, "{rest}");
}

/** What the operation asks of its caller beyond credentials, as a sentence. */
export function describeAccess({ security }: Operation): string | undefined {
  if (!security) return "Needs no credentials.";
  const { role, scopes, grant } = security;
  const needs = [
    role && `the role ${role}`,
    grant && `a token from the ${grant} grant`,
    scopes && `the scope ${scopes.join(" or ")}`,
  ].filter(Boolean);
  return needs.length > 0 ? `Needs ${needs.join(" and ")}.` : undefined;
}
