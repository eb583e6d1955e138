import { expect } from "vitest";
import { send } from "./http.ts";

/** The words of a page's main part. */
export function wordsOf(html: string) {
  return html
    .slice(html.indexOf("<main>"))
    .replace(/<\/?(wbr|b|bdi|span)\b[^>]*>/g, "")
    .replace(/<[^>]*>/g, " ")
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, " ");
}

/** An operator who has opened the sign-in link, without a browser. */
export async function openConsole({ url, consoleLink }: { url: string; consoleLink: string }) {
  const { headers } = await send("GET", url + consoleLink.replace(/^https?:\/\/[^/]+/, ""));
  const cookie = `${headers["set-cookie"]}`.replace(/;.*/, "");
  const get = (path: string) => send("GET", url + path, { headers: { cookie } });
  const html = async (path: string) => {
    const { status, text } = await get(path);
    expect(status, path).toBe(200);
    return text;
  };
  const csrf = `${/name="csrf" value="([^"]+)"/.exec(await html("/console/clients"))?.[1]}`;
  const read = async (path: string) => wordsOf(await html(path));
  return {
    cookie,
    get,
    html,
    read,
    post: (path: string, fields: object, more: object = {}) =>
      send("POST", url + path, {
        body: `${new URLSearchParams({ csrf, ...fields })}`,
        headers: { cookie, "content-type": "application/x-www-form-urlencoded", ...more },
      }),
    /** The page of the request that got this answer. */
    explain: (answer: { headers: Record<string, unknown> }) =>
      read(`/console/traffic/${answer.headers["payglot-request-id"]}`),
    /** The ids in the first column of a list. */
    ids: async (path: string) =>
      [...(await html(path)).matchAll(/<tr><td[^>]*><div><a href="[^"]*\/([^"/]+)"/g)].map(
        ([, id]) => `${id}`,
      ),
    /** A diagram's arrows, as "sender METHOD path status", with ids left out. */
    arrows: async (path: string) =>
      [
        ...(await html(path)).matchAll(
          /class="from-(\w+)">\s*<summary>.*?<code>(.*?)<\/code>.*?class="badge[^>]*>([^<]*)/gs,
        ),
      ].map(
        ([, sender, line, status]) =>
          `${sender} ${line?.replace(/<[^>]*>/g, "").replace(/…[\w.-]+/g, "ID")} ${status}`,
      ),
  };
}
