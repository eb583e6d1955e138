import type { Bank } from "../../support/bank.ts";
import { send } from "../../support/http.ts";
import { type Draft, withHeaders } from "../door.ts";

/** As much of a browser as forms need: cookies, and the token of the last form that it saw. */
export function openBrowser(bank: Bank) {
  const cookies = new Map<string, string>();
  let csrf = "";
  const cookie = () => [...cookies].map((pair) => pair.join("=")).join("; ");
  return {
    async visit(path: string, form?: Record<string, string>) {
      const answer = await send(form ? "POST" : "GET", bank.url + path, {
        body: form && `${new URLSearchParams({ ...form, csrf })}`,
        headers: { cookie: cookie(), "content-type": form && "application/x-www-form-urlencoded" },
      });
      for (const line of [answer.headers["set-cookie"] ?? []].flat()) {
        const [name, value] = line.split(/[=;]/);
        cookies.set(name, value);
      }
      csrf = /name="csrf" value="([^"]*)"/.exec(answer.text)?.[1] ?? csrf;
      return answer;
    },
    sign: (draft: Draft): Draft =>
      withHeaders(
        { ...draft, form: draft.form && [...draft.form, ["csrf", csrf]] },
        { cookie: cookie() },
      ),
  };
}

export async function signInCustomer(
  bank: Bank,
  customer: string,
  password: string,
  next = "/customer/approvals",
) {
  const browser = openBrowser(bank);
  // A request for consent needs a sign-in of its own, in the browser that brought it.
  while (!next.startsWith("/customer")) next = `${(await browser.visit(next)).headers.location}`;
  await browser.visit("/customer/sign-in");
  const { headers } = await browser.visit("/customer/sign-in", { customer, password, next });
  await browser.visit(`${headers.location}`);
  await browser.visit(`${headers.location}`, { code: "123456", next });
  await browser.visit(next);
  return { ...browser, path: next };
}

export async function signInOperator(bank: Bank) {
  const browser = openBrowser(bank);
  await browser.visit("/console/sign-in", { token: bank.adminToken });
  await browser.visit("/console/payments");
  return browser;
}
