import { PASSWORD } from "../../support/operator.ts";
import { pay } from "../../support/pay.ts";
import { addCardholder, cardIssuer, intent } from "../../support/uk.ts";
import type { Door, Workshop } from "../door.ts";
import { openBrowser, signInCustomer, signInOperator } from "./browser.ts";

export async function customerDoor({ bank, addClient, once }: Workshop): Promise<Door> {
  const [client, issuer] = [await addClient(), await cardIssuer(bank, bank.client)];
  const browsers = {
    nobody: openBrowser(bank),
    "another client": await signInCustomer(bank, "demo-bob", "demo-password"),
    "the wrong role": await signInOperator(bank),
  };
  await browsers.nobody.visit("/customer/sign-in");

  /** A new customer each time, because wrong passwords lock one out. */
  const enter = () =>
    once("customer", async () => {
      const customer = await addCardholder(bank);
      return { customer, browser: await signInCustomer(bank, customer.id, PASSWORD) };
    });

  async function idAt(url: string) {
    const { customer } = await enter();
    if (url.includes("/consents/")) return (await issuer.grant(customer)).id;
    if (url.includes("/approvals/")) {
      await pay({ ...bank, client }, { from: customer, to: { id: "2999" } });
      return (await bank.approvals(customer.id))[0].id.split(".")[0];
    }
    return (await enterRequest()).path.split("/").at(-1);
  }

  const enterRequest = () =>
    once("request", async () => {
      const { customer } = await enter();
      const { url } = await issuer.begin(intent(await issuer.stage(customer)));
      return signInCustomer(bank, customer.id, PASSWORD, url.replace(bank.url, ""));
    });

  return {
    open: /\/customer$|\/sign-(in|out)|\/code$|\.css$|\/provider|\/callback/,
    shared: /\/(approvals|consents)$/,
    unreached: /\/code$|\/sign-(in|out)/,
    turnsAway: ({ status, headers, text }) =>
      [401, 403].includes(status) ||
      /sign-in/.test(headers.location) ||
      text.includes('type="password"'),
    async recipe({ method, url }) {
      const { customer } = await enter();
      const form = {
        ...{ customer: customer.id, password: "x", code: "1", next: "/customer" },
        ...{ decision: "approve", account: "x", termsHash: "x" },
      };
      return {
        values: url.includes(":id") ? { id: await once(url, () => idAt(url)) } : {},
        query: { lang: "en", next: "/customer" },
        form: method === "POST" ? form : undefined,
      };
    },
    async sign(draft, caller, { url }) {
      const own = url.includes("/requests/") ? await enterRequest() : (await enter()).browser;
      return (browsers[caller] ?? own).sign(draft);
    },
  };
}
