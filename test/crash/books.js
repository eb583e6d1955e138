import { randomInt } from "node:crypto";
import { Book } from "../../examples/core/book.js";
import { answer, listener } from "../../examples/core/routes.js";
import { serveOn, unreliable } from "./network.js";

// Where the money really is. Each kind opens accounts, and lists what was booked on them as
// `{ account, cents }`, negative for a debit, without asking Payglot what it thinks of its payments.

const toCents = (amount) => Math.round(Number(amount) * 100);

export function ledgerBooks() {
  return {
    flags: [],
    open: (admin, id, account) =>
      admin("POST", "/admin/customers", { id, name: id, accounts: [account] }),
    async bookings(sql) {
      const rows = await sql(`SELECT customer_id AS account, amount FROM entries
        JOIN accounts ON accounts.id = account_id WHERE kind = 'customer'`);
      return rows.map(({ account, amount }) => ({ account, cents: toCents(amount) }));
    },
    held: async (sql) => (await sql("SELECT FROM accounts WHERE held <> 0")).length,
  };
}

export async function coreBooks(weather, cleanup) {
  const book = new Book();
  const token = `${randomInt(2 ** 47)}`.padEnd(32, "x");
  const core = listener((request, body) => answer(book, token, request, body));
  const port = await serveOn(unreliable(core, weather), cleanup);
  const movements = (state) => [...book.movements.values()].filter((each) => each.state === state);
  return {
    flags: [`--core-url=http://127.0.0.1:${port}`, "--core-timeout-seconds=2"],
    env: { PAYGLOT_CORE_TOKEN: token },
    open: async (_admin, id, account) => book.open({ id, holder: { id, name: id }, ...account }),
    bookings: async () =>
      movements("posted").flatMap(({ order: { debit, credit } }) => [
        { account: debit.account, cents: -toCents(debit.amount) },
        { account: credit.account, cents: toCents(credit.amount) },
      ]),
    held: async () => movements("held").length,
  };
}
