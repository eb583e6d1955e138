import type { IncomingMessage } from "node:http";
import type { Static, TSchema } from "@sinclair/typebox";
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  FastifySchemaCompiler,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import { validate } from "./validation.ts";

declare module "fastify" {
  interface FastifySchema {
    summary?: string;
  }
}

interface TypeBoxProvider extends FastifyTypeProvider {
  readonly validator: this["schema"] extends TSchema ? Static<this["schema"]> : unknown;
}

/** A Fastify scope whose handlers get their types from the route's schemas. */
export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxProvider
>;

/** A family of routes with one error format. */
export interface Api {
  /** The header in which its clients give a request their own id, for logs and traces to use. */
  readonly correlationHeader?: string;
  /** Adds hooks that run before all others, even for a path that has no route. */
  precede?(app: App): void;
  /** May change the request's method, before its route is chosen. */
  beforeRouting?(request: IncomingMessage, app: App): void;
  register(app: App): void;
  /** Whether the path is under this API's base, with or without a route. */
  owns(path: string): boolean;
  /** Answers any failure, including those from before routing. Returns the status it sent. */
  sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): number;
}

export const compileValidator: FastifySchemaCompiler<TSchema> = ({ schema, httpPart }) => {
  const mode = httpPart === "body" ? "exact" : "fromText";
  return (value: unknown) => {
    try {
      return { value: validate(schema, value, mode) };
    } catch (error) {
      return { error: error as Error };
    }
  };
};

/** Gives the scope one parser for every body, which gets the bytes as they were received. */
export function parseBodies(
  app: App,
  parse: (bytes: Buffer, request: FastifyRequest) => unknown,
): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    "*",
    { parseAs: "buffer" },
    async (request: FastifyRequest, bytes: Buffer) =>
      bytes.length === 0 ? undefined : parse(bytes, request),
  );
}

/** For a request that matched no route: the methods that would have matched at its path. */
export function otherMethods({ is404, server, url }: FastifyRequest): string[] {
  const methods = is404 ? ["GET", "POST", "PUT", "PATCH", "DELETE"] : [];
  return methods.filter((method) => server.findRoute({ method, url }));
}
