import type { TSchema } from "@sinclair/typebox";
import { fieldName } from "../http/json-body.ts";
import { Problem } from "../http/problem.ts";
import { misspeltName } from "./spelling.ts";

const MAX_DEPTH = 32;

/** Marks the schema of a decimal number other than an amount. */
export const DECIMAL = { title: "decimal" } as const;

/** A word without quotes to which YAML gives a meaning, such as `TRUE` or `null`. */
export class Keyword {
  readonly text: string;
  readonly meaning: boolean | null;

  constructor(text: string, meaning: boolean | null) {
    this.text = text;
    this.meaning = meaning;
  }

  toString(): string {
    return this.text;
  }
}

/**
 * Reads each keyword as its field's schema asks: `TRUE` is a name in one field and a boolean in
 * another. A key without a value is left out, and an unknown key is refused.
 */
export function interpret(
  value: unknown,
  schema: TSchema | undefined,
  path: readonly string[] = [],
): unknown {
  const refuse = (fault: string, at = path): never => {
    throw new Problem("malformed", fault, fieldName(at, "the top level"));
  };
  if (value instanceof Keyword) {
    if (value.meaning === null) refuse(noValue(value, schema));
    return isText(schema) ? value.text : value.meaning;
  }
  if (typeof value === "string" && isDecimal(schema)) return withoutExponent(value);
  if (typeof value !== "object" || value === null) return value;
  // An alias can make a value hold itself.
  if (path.length >= MAX_DEPTH) refuse(`must be nested at most ${MAX_DEPTH} levels deep`, []);
  if (Array.isArray(value)) {
    return value.map((item, index) => interpret(item, schema?.items, [...path, `${index}`]));
  }
  const {
    properties = {},
    additionalProperties: others,
    required = [],
  } = schema ?? ({} as TSchema);
  const entries = Object.entries(value).flatMap(([key, field]) => {
    const at = [...path, key];
    const isKnown = Object.hasOwn(properties, key);
    const own: TSchema | undefined = isKnown ? properties[key] : others || undefined;
    if (isAbsent(field, own) && !required.includes(key)) return [];
    if (!isKnown && others === false) refuse(unknownKey(key, field, Object.keys(properties)), at);
    return [[key, interpret(field, own, at)]];
  });
  return Object.fromEntries(entries);
}

function isDecimal(schema: TSchema | undefined): boolean {
  return schema?.format === "amount" || schema?.title === DECIMAL.title;
}

/** Programs write a small rate as 5e-05. Moving the point changes no digit. */
function withoutExponent(text: string): string {
  const [, whole, fraction = "", exponent] = /^(\d+)(?:\.(\d+))?e([+-]?\d{1,2})$/i.exec(text) ?? [];
  if (whole === undefined) return text;
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(0, -point)) + `${whole}${fraction}`.padEnd(point, "0");
  const at = Math.max(0, point);
  return `${BigInt(digits.slice(0, at))}.${digits.slice(at)}`.replace(/\.?0*$/, "");
}

function isText(schema: TSchema | undefined): boolean {
  return [schema?.type].flat().includes("string");
}

/** `null` is how JSON and YAML say "none". `Null` and `NULL` may as well be someone's name. */
function isAbsent(value: unknown, schema: TSchema | undefined): boolean {
  if (!(value instanceof Keyword) || value.meaning !== null) return false;
  return !(isText(schema) && value.text.startsWith("N"));
}

function noValue({ text }: Keyword, schema: TSchema | undefined): string {
  return text && isText(schema)
    ? `is ${text}, which means no value: put it in quotes if it is text`
    : "has no value";
}

function unknownKey(key: string, value: unknown, known: readonly string[]): string {
  const meant = misspeltName(key, known);
  if (meant) return `is not known: did you mean ${meant}?`;
  // In `{ name: Smith, John }`, the comma ends the name, and John is a key without a colon.
  return value === null
    ? "is not known: if the comma before it is part of a value, put that value in quotes"
    : "is not known";
}
