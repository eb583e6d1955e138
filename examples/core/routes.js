import { hash, timingSafeEqual } from "node:crypto";
import { json } from "node:stream/consumers";
import { isDeepStrictEqual } from "node:util";

const found = (value) => (value ? [200, value] : [404, {}]);
const stateOf = (movement) =>
  found(movement && { key: movement.key, state: movement.state, reason: movement.reason });

const routes = {
  "POST /lookups": (book, _id, query) => [200, { accounts: book.lookUp(query) }],
  "GET /accounts/*/balance": (book, id) => found(book.balance(id)),
  "GET /accounts/*/transactions": (book, id, query) => found(book.transactions(id, query)),
  "PUT /movements/*": (book, key, order) => {
    const movement = book.hold(key, order);
    return isDeepStrictEqual(movement.order, order) ? stateOf(movement) : [409, {}];
  },
  "POST /movements/*/post": (book, key) => stateOf(book.finish(key, "posted")),
  "POST /movements/*/void": (book, key) => stateOf(book.finish(key, "voided")),
  "GET /movements/*": (book, key) => stateOf(book.movements.get(key)),
};

/** Answers one request of the core contract with `[status, body]`. */
export function answer(book, token, { method, url, headers }, body) {
  const digest = (text) => hash("sha256", text, "buffer");
  const isPayglot = timingSafeEqual(digest(headers.authorization ?? ""), digest(`Bearer ${token}`));
  if (!isPayglot) return [401, {}];
  const [path, search] = url.split("?");
  const id = path.split("/")[2];
  const route = routes[`${method} ${path.replace(/^(\/[^/]+)\/[^/]+/, "$1/*")}`];
  const input = body ?? Object.fromEntries(new URLSearchParams(search));
  return route ? route(book, decodeURIComponent(id), input) : [404, {}];
}

/** A listener for `http.createServer`. */
export function listener(respond) {
  return async (request, response) => {
    let status = 400;
    let body = {};
    try {
      const given = request.headers["content-type"] ? await json(request) : undefined;
      [status, body] = await respond(request, given);
    } catch (error) {
      body = { message: error.message };
    }
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  };
}
