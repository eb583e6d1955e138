import type { Static, TSchema } from "@sinclair/typebox";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Caller, Security, VouchedCaller } from "../admission/security.ts";
import type { Answers, Content } from "./answers.ts";
import type { Header } from "./headers.ts";

declare module "fastify" {
  interface FastifyContextConfig {
    /** What a standard's route was made from. The API reference reads it. */
    declared?: Declared;
  }
}

export type Method = "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE";

/** What one operation takes and gives, beside what it shares with its group. */
export interface Operation<Params = TSchema, Query = TSchema, Body = TSchema> {
  readonly summary: string;
  /** Checked last, after the signature and the schemas. */
  readonly headers?: readonly Header[];
  readonly params?: Params;
  readonly query?: Query;
  /** Checked before the handler runs. It comes in one of the media types of the group's `bodies`. */
  readonly body?: Body;
  /** In place of `body`, where the handler has to check it, as when it is signed or a file. */
  readonly content?: Content;
  readonly maxBodyBytes?: number;
  /** By default, 200. */
  readonly answers?: Answers;
}

export type Handler<Params extends TSchema, Query extends TSchema, Body extends TSchema> = (
  request: FastifyRequest<{
    Params: Static<Params>;
    Querystring: Static<Query>;
    Body: Static<Body>;
  }>,
  reply: FastifyReply,
) => unknown;

/** How a group's request bodies are read. */
export interface BodyFormat {
  readonly mediaTypes: readonly string[];
  /** Gets the bytes as they were received, unless there are none. It refuses other media types. */
  read(bytes: Buffer, request: FastifyRequest): unknown;
  /** Runs for every request once its body, if any, has been read, and before schemas are checked. */
  finish?(request: FastifyRequest): Promise<void>;
}

/** A detached signature of the body, in both directions. */
export interface Signing {
  /** Asked of each POST, PUT and PATCH. */
  readonly header: Header;
  verify(request: FastifyRequest): Promise<void>;
  sign(reply: FastifyReply, payload: string): Promise<void>;
}

/** What a group of operations shares. A nested group adds headers and answers, and replaces the rest. */
export interface Traits {
  /** The path that the operations' own paths follow. */
  readonly base?: string;
  /** Without it, anyone may call. The operator's calls are audited, and kept to the admin port. */
  readonly security?: Security<Caller | VouchedCaller> | "operator";
  /** Checked in order, as soon as the caller is admitted. */
  readonly headers?: readonly Header[];
  /** For operations that declare no query of their own. */
  readonly query?: TSchema;
  readonly bodies?: BodyFormat;
  readonly signing?: Signing;
  readonly answers?: Answers;
  /** The usual media types of an answer. By default, JSON. */
  readonly answerContent?: Content;
  /** GET operations do not answer HEAD as well. */
  readonly withoutHead?: boolean;
  /** Runs first, as to set the headers that every answer has. */
  begin?(request: FastifyRequest, reply: FastifyReply): void;
  /** May rewrite an admitted request, just before the operation's schemas are checked. */
  normalise?(request: FastifyRequest, schemas: Pick<Operation, "query" | "body">): void;
  /** Rewrites each successful answer before it is written as JSON. */
  translate?(body: unknown): unknown;
}

export interface Declared {
  readonly method: Method;
  readonly operation: Operation;
  readonly traits: Traits;
}

/** The headers that belong to the operation and not to its whole group. */
export function ownHeadersOf(declared: Declared): readonly Header[] {
  const { headers = [] } = declared.operation;
  const signing = signingOfBody(declared);
  return signing ? [signing.header, ...headers] : headers;
}

export function signingOfBody({ method, traits }: Declared): Signing | undefined {
  return ["POST", "PUT", "PATCH"].includes(method) ? traits.signing : undefined;
}
