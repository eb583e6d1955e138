import { randomUUID } from "node:crypto";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect } from "vitest";
import { useBank } from "../support/bank.ts";
import { type Caller, type Door, type Draft, nameOf, type Recipe, type Route } from "./door.ts";
import { DOORS } from "./doors/index.ts";
import { specimenOf } from "./specimens.ts";
import { transmit } from "./wire.ts";

export type Prepared = Awaited<ReturnType<typeof prepare>>;

const encoded = (fields: Record<string, unknown>) =>
  Object.entries(fields).map(([name, value]) => [name, encodeURIComponent(`${value}`)]);

/** Starts a server, and learns its routes from Fastify itself. */
async function startWatched() {
  const declared = [];
  const watch = ({ fastify }) => fastify.addHook("onRoute", (route) => void declared.push(route));
  subscribe("fastify.initialization", watch);
  const bank = await useBank({ demo: true });
  unsubscribe("fastify.initialization", watch);
  const seen = new Set<string>();
  const routes: Route[] = declared.flatMap(({ method, url, handler, schema, config }) =>
    [method].flat().map((each) => {
      // A body that its handler checks, such as a signed one, is in the declaration alone.
      const [content] = Object.values(config?.declared?.operation.content ?? {});
      const all = { body: content, ...schema };
      const code = `${each.replace("HEAD", "GET")} ${handler} ${JSON.stringify(all)}`;
      const isAlias = seen.has(code);
      seen.add(code);
      return { method: each, url, schema: all, isAlias };
    }),
  );
  return {
    bank,
    routes: [...new Map(routes.toReversed().map((it) => [nameOf(it), it])).values()].reverse(),
  };
}

async function prepare(door: Door, route: Route, more: Recipe = {}) {
  const own = await door.recipe(route);
  const recipe = { ...own, ...more, values: { ...own.values, ...more.values } };
  const schema = recipe.form && !recipe.json ? undefined : (recipe.schema ?? route.schema.body);
  const json = recipe.json ?? (schema && specimenOf(schema, recipe.values));
  const names = [...route.url.matchAll(/:(\w+)|\*$/g)].map(([, name = "*"]) => name);
  const valueFor = (name: string) =>
    recipe.values[name] ?? specimenOf(route.schema.params?.properties?.[name]);
  const draft = {
    params: Object.fromEntries(encoded(Object.fromEntries(names.map((it) => [it, valueFor(it)])))),
    query: encoded(recipe.query ?? {}),
    headers: Object.entries(recipe.headers ?? {}),
    form: recipe.form && encoded(recipe.form),
    text: json ? JSON.stringify(json) : recipe.text,
  } as Draft;
  return { door, route, recipe, schema, json, draft };
}

/** A server, each of its routes, and the door to each. */
export async function useStage() {
  const { bank, routes } = await startWatched();
  const made = new Map<string, Promise<unknown>>();
  const familyOf = ({ url }: Route) => DOORS.find(({ owns }) => owns.test(url));

  /** A header of `fresh` gets a new UUID each time, so that no request passes for a repeat. */
  function sign({ door, route, recipe, draft: good }: Prepared, caller: Caller, draft = good) {
    const headers = draft.headers.map(([name, it]) => [name, it === "fresh" ? randomUUID() : it]);
    return door.sign({ ...draft, headers } as Draft, caller, route, recipe);
  }
  const send = async (prepared: Prepared, caller: Caller, draft?: Draft) =>
    transmit(bank.url, prepared.route, await sign(prepared, caller, draft));

  /** The door of a family, with the routes behind it. */
  async function open(family: (typeof DOORS)[number]) {
    made.clear();
    const door: Door = await family.build({
      bank,
      addClient: async (settings = {}) =>
        (await bank.admin("POST", "/sandbox/clients", settings)).body,
      async post(url, recipe, caller = "owner") {
        const route = routes.find((each) => nameOf(each) === `POST ${url}`);
        expect(route, `POST ${url}`).toBeDefined();
        const answer = await send(await prepare(door, route, recipe), caller);
        expect(answer.status, `POST ${url}: ${answer.text}`).toBeLessThan(300);
        return answer;
      },
      once(key, make) {
        if (!made.has(key)) made.set(key, make());
        return made.get(key) as never;
      },
      async iban(customerId, currency) {
        const { body } = await bank.admin("GET", `/admin/customers/${customerId}`);
        return body.accounts.find((each) => each.currency === currency).identifiers.iban;
      },
    });
    const own = routes.filter((route) => familyOf(route) === family);
    expect(own, `routes of ${family.name}`).not.toEqual([]);
    return { door, routes: own.flatMap((route) => door.expand?.(route) ?? route) };
  }

  return {
    ...{ bank, open, prepare, sign, send },
    withoutDoor: routes.filter((route) => !familyOf(route)).map(nameOf),
    /** After a request that may have used up or ended what the recipes name. */
    forget: (route: Route) => ["GET", "HEAD"].includes(route.method) || made.clear(),
  };
}
