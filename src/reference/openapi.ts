import { createRequire } from "node:module";
import { isDeepStrictEqual } from "node:util";
import type { Answer, Content } from "../standards/kit/operations/answers.ts";
import { type Book, describeAccess, type Operation, schemesOf } from "./books.ts";
import type { ReferenceServices } from "./services.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

export const SCOPE_NOTE =
  "Generated from the declarations that this server routes and checks requests by. The bodies of successful answers follow the standard, and are not described here.";

/** An OpenAPI 3.1 document, whose schemas are JSON Schema as the routes' are. */
export function toOpenApi(services: ReferenceServices, book: Book): object {
  const { title, operations, schemas } = book;
  const paths: Record<string, Record<string, object>> = {};
  const errors = new Map<string, Answer>();
  for (const operation of operations) {
    const { path, method } = operation;
    paths[path] = { ...paths[path], [method.toLowerCase()]: describe(operation, errors) };
  }
  const responses = Object.fromEntries(
    [...errors].map(([status, answer]) => [status, toResponse(answer)]),
  );
  const { url, tlsUrl } = services.origins;
  const document = {
    openapi: "3.1.0",
    info: { title: `Payglot: ${title}`, version, description: SCOPE_NOTE },
    servers: [...new Set([url, tlsUrl])].map((each) => ({ url: each })),
    paths,
    components: { securitySchemes: schemesOf(book), responses, schemas },
  };
  // Drops TypeBox's symbols, and the sharing of objects that YAML would write as aliases.
  return JSON.parse(JSON.stringify(document));
}

/** Adds to `errors` the first answer seen for each error status, which operations then refer to. */
function describe(operation: Operation, errors: Map<string, Answer>): object {
  const { method, path, base, summary, parameters, content, answers } = operation;
  const responses = Object.entries(answers).map(([status, answer]) => {
    if (Number(status) >= 400 && !errors.has(status)) errors.set(status, answer);
    const isShared = isDeepStrictEqual(errors.get(status), answer);
    return [status, isShared ? { $ref: `#/components/responses/${status}` } : toResponse(answer)];
  });
  return {
    operationId: `${method.toLowerCase()}${path.replace(/\W+/g, "_").replace(/_$/, "")}`,
    summary,
    description: describeAccess(operation),
    tags: base ? [base] : undefined,
    security: alternativesOf(operation),
    parameters,
    requestBody: content && { required: true, content: toMediaTypes(content) },
    responses: Object.fromEntries(responses),
  };
}

/** Any one scheme does, and of a token's scopes any one. An empty list means that anyone may call. */
function alternativesOf({ security }: Operation): object[] {
  return Object.entries(security?.schemes ?? {}).flatMap(([name, { type }]) =>
    type === "openIdConnect" && security?.scopes
      ? security.scopes.map((scope) => ({ [name]: [scope] }))
      : [{ [name]: [] }],
  );
}

function toResponse({ description, content }: Answer): object {
  return { description, content: content && toMediaTypes(content) };
}

function toMediaTypes(content: Content): object {
  return Object.fromEntries(Object.entries(content).map(([type, schema]) => [type, { schema }]));
}
