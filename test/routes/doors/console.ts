import { pay } from "../../support/pay.ts";
import { draftScene } from "../../uae/fixtures/draft.ts";
import { type Door, type Route, type Workshop, withHeaders } from "../door.ts";
import { signInCustomer, signInOperator } from "./browser.ts";

const matches = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, it]) => it);

export async function consoleDoor({ bank, addClient, once }: Workshop): Promise<Door> {
  const headers = { "x-callback-url": `${bank.url}/sandbox/inbox/console` };
  await pay(bank, { from: { id: "1" }, to: { id: "2999" }, headers });
  await (await draftScene(bank)).consent();
  const { clientId } = await addClient();
  const customer = await signInCustomer(bank, "demo-bob", "demo-password");
  const operator = () => once("operator", () => signInOperator(bank));

  // One wildcard serves every page, so they are found as a visitor would: by following links.
  const pages = new Map<string, { id?: string; fields: string[]; hasForm: boolean }>();
  for (const queue = ["/console/payments"]; queue.length > 0; ) {
    const [, , section, id] = queue.shift().split("/");
    const url = `/console/${section}${id ? "/:id" : ""}`;
    if (pages.has(url)) continue;
    const own = section === "clients" && id ? clientId : id;
    const { text } = await (await operator()).visit(url.replace(":id", own));
    const fields = matches(text, /<(?:input|select|button|textarea)[^>]* name="(?!csrf)(\w+)"/g);
    pages.set(url, {
      id: own,
      fields,
      hasForm: text.includes(`action="${url.replace(":id", own)}"`),
    });
    queue.push(...matches(text, /href="(\/console\/[\w/-]+)"/g));
  }

  return {
    open: /^GET \/docs|\.(css|js)$/,
    unreached: /\*$|sign-in|^POST .*approvals/,
    expand(route): Route[] {
      if (!route.url.endsWith("*")) return [route];
      const isPost = route.method === "POST";
      const found = [...pages].filter(([, { hasForm }]) => hasForm || !isPost).map(([url]) => url);
      const all = [...found, "/console/sign-in", ...(isPost ? ["/console/sign-out"] : [])];
      return [route, ...all.map((url) => ({ ...route, url, isAlias: route.method === "HEAD" }))];
    },
    recipe({ method, url }) {
      const { id, fields = ["token", "key"] } = pages.get(url) ?? {};
      const filled = Object.fromEntries(fields.map((name) => [name, ""]));
      const query = { ...filled, after: "", done: "" };
      return method === "POST"
        ? { values: { id }, form: filled }
        : { values: { id, name: "gsma" }, query };
    },
    async sign(draft, caller) {
      if (caller === "owner") return (await operator()).sign(draft);
      if (caller === "the wrong role") return customer.sign(draft);
      const secret = caller === "another client" ? bank.client.clientSecret : undefined;
      return withHeaders(draft, { authorization: secret && `Bearer ${secret}` });
    },
    // Without a session, a form is refused as out of date.
    turnsAway: ({ status }) => status === 401,
  };
}
