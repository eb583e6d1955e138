import { randomBytes, randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { afterAll } from "vitest";
import { Book } from "../../examples/core/book.js";
import { answer, listener } from "../../examples/core/routes.js";
import type { Given } from "../../src/server/config.ts";
import { startBank } from "./bank.ts";
import { PASSWORD } from "./operator.ts";

type Reply = [status: number, body: object];

/** Stands between Payglot and the core. `proceed` lets the call take effect and gives its answer. */
export type Interference = (call: string, proceed: () => Reply) => Reply | Promise<Reply>;

export const NEVER = new Promise<never>(() => {});

/** The example core on loopback, with a record of its calls and a place to interfere. */
export async function startCore(book = new Book()) {
  const token = randomBytes(24).toString("hex");
  const calls: { name: string; request: IncomingMessage; body: unknown; reply: Reply }[] = [];
  const core = { interfere: undefined as Interference | undefined };
  const server = createServer(
    listener((request: IncomingMessage, body: unknown) => {
      const name = nameOf(request);
      const proceed = () => {
        const reply = answer(book, token, request, body);
        calls.push({ name, request, body, reply });
        return reply;
      };
      return core.interfere ? core.interfere(name, proceed) : proceed();
    }),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(core, {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    token,
    book,
    calls,
    /** A new customer with one account, whose id and `accountid` are the customer's id. */
    addCustomer({ name = "Test Customer", identifiers = {}, ...rest }: Given = {}) {
      const id = `c${randomInt(2 ** 47)}`;
      const account = { currency: "GBP", balance: "100", ...rest };
      const all = { accountid: id, ...(identifiers as object) };
      book.open({ id, holder: { id, name }, identifiers: all, ...account });
      return { id, name, identifiers: all, ...account };
    },
    stop: () => server.close().closeAllConnections(),
  });
}

/** A sandbox for one test file, whose accounts are in a core. */
export async function useCoreBank(flags: Given = {}) {
  const core = await startCore();
  const settings = { coreUrl: core.url, coreTimeoutSeconds: 2, logLevel: "silent", ...flags };
  const bank = await startBank(settings, { PAYGLOT_CORE_TOKEN: core.token });
  afterAll(() => bank.expectBooksToBalance().finally(() => bank.stop().finally(core.stop)));
  return {
    ...bank,
    core,
    /** Opens the account in the core, and gives its holder a password in Payglot. */
    async addCustomer(options: Given = {}) {
      const customer = core.addCustomer(options);
      const { id, name } = customer;
      await bank.admin("POST", "/admin/customers", { id, name, password: PASSWORD });
      return customer;
    },
  };
}

function nameOf({ method, url = "" }: IncomingMessage) {
  const [, collection, , step] = url.split("/");
  return step ?? (collection === "lookups" ? "lookUp" : method === "PUT" ? "hold" : "status");
}
