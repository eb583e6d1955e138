import { type Draft, type Json, type Pair, withHeaders } from "./door.ts";
import { fieldsOf, spliced } from "./specimens.ts";
import type { Prepared } from "./stage.ts";

// None of these is an address, so no poison can send the server to another host.
const nested = (depth: number) => `${"[".repeat(depth)}${"]".repeat(depth)}`;

/** Texts that pass many a schema, and are at the edge of what lies behind it. */
const EDGES = [
  "",
  "constructor",
  "__proto__",
  "-1",
  "0",
  "999999999999999999.9999",
  "9".repeat(400),
  "0000-01-01",
  "9999-12-31",
  "0000-01-01T00:00:00+23:59",
  "9999-12-31T23:59:59-23:59",
  "XXX",
  `'"<b>\\%s\r\n😀`,
];

const IN_JSON = [
  '"a\\u0000b"',
  '"\\ud800"',
  "1e999",
  "9".repeat(30),
  "9007199254740991",
  "-1.5",
  "null",
  "[]",
  "[null]",
  '{"toString":1}',
  '{"a":1,"a":2}',
  nested(5000),
  ...EDGES.map((text) => JSON.stringify(text)),
];

const IN_URL = ["a%00b", "%ED%A0%80", "%", "1e999", nested(500), ...EDGES.map(encodeURIComponent)];
const IN_HEADER = ["", "\xed\xa0\x80", "9".repeat(400), nested(500), "constructor", "a, b; q=x"];
const COMMON_HEADERS = ["accept", "accept-language", "content-type", "cookie", "authorization"];

const WHOLE_BODIES = [
  "",
  "null",
  "\0",
  '"\\ud800"',
  "1e999",
  nested(3000),
  '{"__proto__":{"a":1}}',
  '{"\\u0000":1}',
  '{"a":',
];

export interface Case {
  name: string;
  draft(): Draft;
}

/** Every poison at least once, and every place at least once; or each with each. */
function pairUp<Place, Poison>(places: Place[], poisons: Poison[], turn: number, isFull: boolean) {
  if (isFull) return places.flatMap((place) => poisons.map((it) => [place, it] as const));
  const length = places.length && Math.max(places.length, poisons.length);
  return Array.from(
    { length },
    (_, index) =>
      [places[index % places.length], poisons[(index + turn) % poisons.length]] as const,
  );
}

/** The good request, spoiled in one place at a time. `turn` varies which poison goes where. */
export function spoil(prepared: Prepared, turn: number, isFull: boolean): Case[] {
  const { route, recipe, schema, json, draft: good } = prepared;
  const cases: Case[] = [];
  const add = (name: string, change: () => Partial<Draft>) =>
    cases.push({ name: name.slice(0, 120), draft: () => ({ ...good, ...change() }) });

  for (const [name, bad] of pairUp(Object.keys(good.params), IN_URL, turn, isFull)) {
    add(`path ${name}=${bad}`, () => ({ params: { ...good.params, [name]: bad } }));
  }

  const lists = {
    query: [...Object.keys(route.schema.querystring?.properties ?? {}), ...namesIn(good.query)],
    form: namesIn(good.form),
    headers: [...COMMON_HEADERS, ...namesIn(good.headers)],
  };
  for (const [part, listed] of Object.entries(lists)) {
    const names = [...new Set(listed)];
    const pairs: Pair[] = good[part] ?? [];
    const poisons = part === "headers" ? IN_HEADER : IN_URL;
    for (const [name, bad] of pairUp(names, poisons, turn, isFull)) {
      const others = pairs.filter(([each]) => each !== name);
      add(`${part} ${name}=${bad}`, () => ({ [part]: [...others, [name, bad]] }));
    }
    if (part === "headers") continue;
    for (const name of names) {
      add(`${part} ${name} twice`, () => ({ [part]: [...pairs, [name, "1"], [name, "2"]] }));
    }
  }
  add("an unknown query", () => ({ query: [...good.query, ["a[b]%00", "%ED%A0%80"]] }));

  for (const [field, bad] of pairUp(fieldsOf(schema, json), IN_JSON, turn, isFull)) {
    add(`body ${field.path.join(".")}=${bad}`, () => ({
      text: spliced(schema, json, field.path, bad, recipe.values),
    }));
  }
  if (json) add("every key twice", () => ({ text: withKeysTwice(json) }));
  if (!["GET", "HEAD"].includes(route.method)) {
    for (const text of WHOLE_BODIES) add(`the body ${text}`, () => ({ text, form: undefined }));
  }
  return cases;
}

/** A signed request with its headers repeated: all of them, and all but the credentials. */
export function withHeadersTwice(signed: Draft): Draft[] {
  const { headers } = withHeaders(signed, { accept: "*/*" });
  const others = headers.filter(([name]) => !/authorization|api-key|signature|source/.test(name));
  return [headers, others].map((again) => ({ ...signed, headers: [...headers, ...again] }));
}

function namesIn(pairs: Pair[] = []) {
  return pairs.map(([name]) => name);
}

function withKeysTwice(json: Json) {
  const text = JSON.stringify(json);
  return `${text.slice(0, -1)},${text.slice(1)}`;
}
