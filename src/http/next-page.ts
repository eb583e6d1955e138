import type { FastifyReply } from "fastify";

/**
 * For a list whose body is a bare array: a `Link` header (RFC 8288) to the same request, with
 * `parameter` set to the cursor of the next page. The last page has none.
 */
export function linkNextPage(
  reply: FastifyReply,
  parameter: string,
  next: string | undefined,
): void {
  if (next === undefined) return;
  const { pathname, searchParams } = new URL(reply.request.url, "http://any");
  searchParams.set(parameter, next);
  reply.header("link", `<${pathname}?${searchParams}>; rel="next"`);
}
