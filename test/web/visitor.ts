import { SANDBOX_CODE } from "../../src/sandbox/demo-data.ts";
import type { Bank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { PASSWORD } from "../support/operator.ts";

/** As much of a browser as the pages need: cookies, forms and redirects within the bank. */
export function visitor(bank: Bank) {
  const cookies = new Map<string, string>();
  let csrf = "";

  async function go(path: string, form?: Record<string, string>, more = {}) {
    const cookie = [...cookies].map((pair) => pair.join("=")).join("; ");
    const answer = await send(form ? "POST" : "GET", new URL(path, bank.url).href, {
      headers: {
        cookie,
        accept: "text/html",
        "content-type": form && "application/x-www-form-urlencoded",
        ...more,
      },
      body: form && `${new URLSearchParams({ csrf, ...form })}`,
    });
    for (const line of [answer.headers["set-cookie"] ?? []].flat()) {
      const [, name = "", value = ""] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      cookies.set(name, value);
    }
    csrf = /name="csrf" value="([^"]+)"/.exec(answer.text)?.[1] ?? csrf;
    const location = `${answer.headers.location}`;
    return location.startsWith("/") ? go(location) : { ...answer, path };
  }

  async function password({ id }: { id: string }, password = PASSWORD, next = "") {
    await go("/customer/sign-in");
    return go("/customer/sign-in", { customer: id, password, next });
  }

  return {
    go,
    cookies,
    password,
    async signIn(customer: { id: string }, next = "") {
      await password(customer, PASSWORD, next);
      return go("/customer/code", { code: SANDBOX_CODE });
    },
  };
}
