import type { Exchange } from "../../traffic/log.ts";

/** Headers that curl writes itself, or that say nothing to the server. */
const IMPLIED =
  /^(host|connection|content-length|transfer-encoding|user-agent|accept-encoding|sec-.*|upgrade-.*)$/i;

/** The request as a command, with its secrets still masked. */
export function toCurl({ method, url, request, origin = "" }: Exchange): string {
  const headers = request.headers.flatMap((name, index) =>
    index % 2 === 1 || IMPLIED.test(name)
      ? []
      : `-H ${quote(`${name}: ${request.headers[index + 1]}`)}`,
  );
  const verb = { GET: "", HEAD: " --head" }[method] ?? ` -X ${method}`;
  const body = request.body ? [`--data-raw ${quote(request.body)}`] : [];
  return [`curl${verb} ${quote(origin + url)}`, ...headers, ...body].join(" \\\n  ");
}

/** Quotes a word for a POSIX shell, where it needs it. */
export function quote(word: string): string {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
