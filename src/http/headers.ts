import type { FastifyRequest } from "fastify";

export interface MediaType {
  readonly type: string;
  readonly charset?: string;
}

/** Reads a `Content-Type` value, in any letter case. */
export function parseMediaType(header: string): MediaType {
  const [type = "", ...parameters] = header.toLowerCase().split(";");
  const charset = parameters
    .map((parameter) => /^\s*charset\s*=\s*"?([^"\s]*)/.exec(parameter)?.[1])
    .find((value) => value !== undefined);
  return { type: type.trim(), charset };
}

export function isUtf8({ charset }: MediaType): boolean {
  return charset === undefined || charset === "utf-8" || charset === "utf8";
}

/**
 * Whether an `Accept` or `Accept-Charset` list allows something (RFC 9110, 12.5), given the names
 * that match it from the most specific to the least. An absent header allows everything.
 */
export function allows(header: string | undefined, names: readonly string[]): boolean {
  if (!header?.trim()) return true;
  const choices = header.toLowerCase().split(",");
  for (const name of names) {
    const choice = choices.find((each) => each.split(";")[0]?.trim() === name);
    if (choice !== undefined) return !/;\s*q\s*=\s*0(\.0*)?\s*(;|$)/.test(choice);
  }
  return false;
}

export function allowsJson(accept: string | undefined): boolean {
  return allows(accept, ["application/json", "application/*", "*/*"]);
}

export function acceptsJson(request: FastifyRequest): boolean {
  return allowsJson(request.headers.accept);
}

/** A header's value. Node joins repeated custom headers with commas. */
export function header(request: FastifyRequest, name: string): string | undefined {
  const value = request.headers[name.toLowerCase()];
  return Array.isArray(value) ? value.join(", ") : value;
}

/** The `Authorization` header, when it is one word: a token that was sent without its scheme. */
export function bareToken(request: FastifyRequest): string | undefined {
  return /^\S+$/.exec(request.headers.authorization ?? "")?.[0];
}

/** The credentials of the `Authorization` header, when it uses the scheme. */
export function credentials(
  request: FastifyRequest,
  scheme: "basic" | "bearer",
): string | undefined {
  const match = /^(\S+) +(\S+)$/.exec(request.headers.authorization ?? "");
  return match?.[1]?.toLowerCase() === scheme ? match[2] : undefined;
}
