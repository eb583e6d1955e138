import { randomUUID } from "node:crypto";
import fc from "fast-check";
import type { Json } from "./door.ts";

type Path = (string | number)[];

export interface Field {
  path: Path;
  schema: Json;
}

const soon = () => new Date(Date.now() + 2 * 86_400_000).toISOString();
const FORMATS = {
  amount: () => "1.00",
  currency: () => "GBP",
  date: () => soon().slice(0, 10),
  "date-time": soon,
  uuid: randomUUID,
};

const plain = (schema: Json) => ({ ...schema, ...(schema?.anyOf ?? schema?.oneOf)?.[0] });

/** The smallest value of the schema, with the values that are given by name wherever they fit. */
export function specimenOf(given: Json, values: Record<string, Json> = {}): Json {
  const schema = plain(given);
  const { properties = {}, required = [], format, pattern, minLength = 1 } = schema;
  if ("const" in schema || schema.enum) return schema.const ?? schema.enum[0];
  switch ([schema.type].flat()[0]) {
    case "object": {
      const names = Object.keys(properties).filter((it) => required.includes(it) || it in values);
      const valueFor = (name: string) => values[name] ?? specimenOf(properties[name], values);
      return Object.fromEntries(names.map((name) => [name, valueFor(name)]));
    }
    case "array":
      return Array.from({ length: schema.minItems || 1 }, () => specimenOf(schema.items, values));
    case "integer":
    case "number":
      return schema.minimum ?? 1;
    case "boolean":
      return false;
    default: {
      const candidates = [FORMATS[format]?.(), "x".repeat(minLength), "1", randomUUID()];
      const fitting = candidates.find((it) => it && new RegExp(pattern ?? "", "u").test(it));
      return fitting ?? matching(pattern);
    }
  }
}

function matching(pattern: string) {
  try {
    return fc.sample(fc.stringMatching(new RegExp(pattern)), { seed: 1, numRuns: 1 })[0];
  } catch {
    return "x";
  }
}

/** Every place that the schema allows or the value has. */
export function fieldsOf(given: Json, value: Json, path: Path = []): Field[] {
  const schema = plain(given);
  const own = typeof value === "object" && value !== null ? Object.keys(value) : [];
  const isList = schema.items !== undefined || Array.isArray(value);
  const keys = isList ? [0] : [...new Set([...Object.keys(schema.properties ?? {}), ...own])];
  return keys.flatMap((key) => {
    const inner = isList ? schema.items : schema.properties?.[key];
    const here = [...path, key];
    return [{ path: here, schema: plain(inner) }, ...fieldsOf(inner, value?.[key], here)];
  });
}

/** The value's JSON with raw text at one place. Whatever leads to that place is filled in. */
export function spliced(schema: Json, value: Json, path: Path, raw: string, values: Json): string {
  const mark = randomUUID();
  const put = (given: Json, holder: Json, [key, ...rest]: Path): Json => {
    if (key === undefined) return mark;
    const { items, properties } = plain(given);
    const usable = [holder, specimenOf(given, values), {}].find(
      (it) => it && typeof it === "object",
    );
    const copy = structuredClone(usable);
    copy[key] = put(items ?? properties?.[key], copy[key], rest);
    return copy;
  };
  return JSON.stringify(put(schema, value, path)).replace(`"${mark}"`, () => raw);
}
