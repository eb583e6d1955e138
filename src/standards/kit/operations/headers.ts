import type { FastifyRequest } from "fastify";
import { header } from "../../../http/headers.ts";
import { Problem, type ProblemKind } from "../../../http/problem.ts";

/** A request header, as it is both checked and shown in the API reference. */
export interface Header {
  readonly name: string;
  readonly description: string;
  /** An empty value then counts as none. */
  readonly required?: boolean;
  /** What is wrong with a value, to follow the name: "must be a UUID". */
  readonly findFault?: (value: string) => string | undefined;
  /** The kind of that fault, where it is not `malformed`. */
  readonly faultKind?: ProblemKind;
}

/** A problem with a declared header, for standards that word these apart from a body's. */
export class HeaderProblem extends Problem {}

/** A header whose description is also the rule that `isValid` holds it to. */
export function formatted(
  name: string,
  expected: string,
  isValid: (value: string) => boolean,
): Header {
  const fault = `must be ${expected}`;
  return { name, description: expected, findFault: (text) => (isValid(text) ? undefined : fault) };
}

/** A header of content negotiation (RFC 9110, 12.5), whose list must allow something. */
export function negotiated(
  name: string,
  needed: string,
  allows: (list: string) => boolean,
): Header {
  const description = `must allow ${needed}`;
  const findFault = (list: string): string | undefined => (allows(list) ? undefined : description);
  return { name, description, findFault, faultKind: "not_acceptable" };
}

export function checkHeaders(request: FastifyRequest, headers: readonly Header[]): void {
  for (const each of headers) if (each.required || each.findFault) checkHeader(request, each);
}

/** The value of a header that this request must have, whether or not all must. */
export function requireHeader(request: FastifyRequest, declared: Header): string {
  return checkHeader(request, declared, true) as string;
}

function checkHeader(
  request: FastifyRequest,
  { name, required, findFault, faultKind = "malformed" }: Header,
  isRequired = required,
): string | undefined {
  const value = header(request, name);
  if (isRequired && !value) throw new HeaderProblem("missing", "is required", name);
  const fault = value === undefined ? undefined : findFault?.(value);
  if (fault) throw new HeaderProblem(faultKind, fault, name);
  return value;
}
