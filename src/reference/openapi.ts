import { createRequire } from "node:module";
import { schemesOf } from "./access.ts";
import type { Book, Operation } from "./books.ts";
import { HEADERS } from "./headers.ts";
import type { ReferenceServices } from "./services.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

export const SCOPE_NOTE =
  "Generated from the schemas that this server checks requests against. Answers follow the standard, and are not described here.";

/** An OpenAPI 3.1 document, whose schemas are JSON Schema as the routes' are. */
export function toOpenApi(
  services: ReferenceServices,
  { name, title, operations, schemas }: Book,
): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const operation of operations) {
    const { path, method } = operation;
    const parameters = [...operation.parameters, ...(HEADERS[name] ?? [])];
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: describe({ ...operation, parameters }),
    };
  }
  const securitySchemes = schemesOf(services, name);
  const { url, tlsUrl } = services.origins;
  const document = {
    openapi: "3.1.0",
    info: { title: `Payglot: ${title}`, version, description: SCOPE_NOTE },
    servers: [...new Set([url, tlsUrl])].map((each) => ({ url: each })),
    security: Object.keys(securitySchemes).map((scheme) => ({ [scheme]: [] })),
    paths,
    components: { securitySchemes, schemas },
  };
  // Drops TypeBox's symbols, and the sharing of objects that YAML would write as aliases.
  return JSON.parse(JSON.stringify(document));
}

function describe({ method, path, base, summary, parameters, body, bodyType }: Operation): object {
  return {
    operationId: `${method.toLowerCase()}${path.replace(/\W+/g, "_").replace(/_$/, "")}`,
    summary,
    tags: base ? [base] : undefined,
    parameters,
    requestBody: body && { required: true, content: { [bodyType]: { schema: body } } },
    responses: { default: { description: "The answer, or an error in the API's own format." } },
  };
}
