import { expect, test } from "vitest";
import { query } from "../support/database.ts";
import { send } from "../support/http.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox({ demo: false });
const { callbacks } = sandbox;

test("a callback is kept as it arrived, and only the operator can read it", async () => {
  const body = '{ "note": "<b>é</b>" }';
  await send("PATCH", `${callbacks.url}/a/b?c=d`, { body, headers: { "x-signature": "s" } });
  expect(await callbacks.next()).toMatchObject({
    method: "PATCH",
    path: "/a/b?c=d",
    headers: { "x-signature": "s" },
    text: body,
    body: { note: "<b>é</b>" },
  });
  expect((await send("GET", `${sandbox.url}/sandbox/inbox`)).status).toBe(401);
});

test("each callback is handed out once, by inbox, path and content", async () => {
  for (const n of [1, 2, 3]) await send("PUT", `${callbacks.url}/${n}`, { body: { n } });
  await send("PUT", sandbox.inbox("other").url, { body: "\0 is not JSON" });

  expect((await callbacks.next({ path: "/3" })).body).toEqual({ n: 3 });
  await expect(callbacks.next({ where: ({ body }) => body.n === 3, timeoutMs: 1 })).rejects.toThrow(
    'none of these matches:\n  PUT /1 {"n":1}\n  PUT /2 {"n":2}',
  );
  const rest = await Promise.all([callbacks.next(), callbacks.next()]);
  expect(rest.map(({ body }) => body.n).sort()).toEqual([1, 2]);
  expect(await sandbox.inbox("other").next()).toMatchObject({ text: "\0 is not JSON", body: null });
});

test("the inbox keeps the latest thousand, of at most 128 KiB each", async () => {
  expect((await send("PUT", callbacks.url, { body: "x".repeat(131_073) })).status).toBe(413);
  await query(
    sandbox.databaseUrl,
    `INSERT INTO sandbox_inbox (name, method, path, headers, body)
     SELECT 'default', 'PUT', n, '{}', '' FROM generate_series(1, 1000) AS n`,
  );
  await send("PUT", `${callbacks.url}/last`);
  const paths = (await callbacks.list()).map(({ path }) => path);
  expect([paths.length, paths[0], paths.at(-1)]).toEqual([1000, "2", "/last"]);
});
