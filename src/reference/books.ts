import type { Description } from "../http/app.ts";
import { titleOf } from "../standards/titles.ts";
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

export interface Operation {
  readonly method: string;
  /** With parameters in braces. It begins with `base`. */
  readonly path: string;
  readonly base: string;
  readonly summary?: string;
  readonly parameters: readonly Parameter[];
  readonly body?: Schema;
  readonly bodyType: string;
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

export function booksOf({ services, standardApis, routes }: Sources): Book[] {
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
    ...[...standardApis.keys()].map((name) =>
      book(name, titleOf(name), (path) => ownerOf(path) === name && !services.oauth.issuerAt(path)),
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

function operationsOf({ method, url, prefix, schema, config }: Route): Operation[] {
  const described: Description = { ...(schema as Description), ...config?.described };
  const { summary, params, querystring, headers, body, bodyType = "application/json" } = described;
  const path = toTemplate(url);
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(
    ([, name = ""]): Parameter => ({
      name,
      in: "path",
      required: true,
      schema: (params as Schema | undefined)?.properties?.[name] ?? { type: "string" },
    }),
  );
  const parameters = [...inPath, ...listed("query", querystring), ...listed("header", headers)];
  const base = toTemplate(prefix);
  return [method].flat().map((each) => ({
    ...{ method: each, path, base, summary, parameters, bodyType },
    body: ["GET", "HEAD"].includes(each) ? undefined : (body as Schema | undefined),
  }));
}

function listed(place: Parameter["in"], given: object | undefined): Parameter[] {
  const { properties = {}, required = [] } = (given ?? {}) as Schema;
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema,
  }));
}

function toTemplate(url: string): string {
  return url.replace(/:(\w+)(\([^/]*\))?/g, "{$1}").replace(/\*$/, "{rest}");
}
