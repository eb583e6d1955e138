// A provider's core, as small as the contract allows:
//   PAYGLOT_CORE_TOKEN=... node examples/core/server.js [PORT]
import { createServer } from "node:http";
import { Book } from "./book.js";
import { answer, listener } from "./routes.js";

const token = process.env.PAYGLOT_CORE_TOKEN;
if (!token) {
  console.error("Set PAYGLOT_CORE_TOKEN to the token that Payglot will send.");
  process.exit(1);
}

// Demo data. Identifiers are stored in the spelling in which Payglot asks for them.
const book = new Book();
book.open({
  id: "1001",
  currency: "GBP",
  balance: "500",
  holder: { id: "demo-payer", name: "Demo Payer" },
  identifiers: { accountid: "1001", msisdn: "447700900101" },
});
book.open({
  id: "1002",
  currency: "GBP",
  holder: { id: "demo-shop", name: "Demo Shop" },
  identifiers: { accountid: "1002" },
});

const server = createServer(listener((request, body) => answer(book, token, request, body)));
server.listen(Number(process.argv[2] ?? 9090), "127.0.0.1", () => {
  console.log(`The example core is at http://127.0.0.1:${server.address().port}`);
});
