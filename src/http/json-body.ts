import secureJson from "secure-json-parse";
import { Problem } from "./problem.ts";

const MAX_DEPTH = 32;
const MAX_ITEMS = 10_000;

// Drops a byte-order mark, and refuses bytes that are not UTF-8 instead of replacing them.
const utf8 = new TextDecoder("utf-8", { fatal: true });

export function parseJson(bytes: Uint8Array): unknown {
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch {
    throw new Problem("malformed", "must be encoded as UTF-8", "body");
  }
  let value: unknown;
  try {
    // Only a text that spells it, plainly or with escapes, can hold a prototype.
    value = /proto|\\u/.test(text) ? secureJson.parse(text) : JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the body, which may hold a secret.
    const position = /at position \d+/.exec((error as Error).message)?.[0];
    throw new Problem("malformed", `is not valid JSON${position ? ` ${position}` : ""}`, "body");
  }
  // Two readers of one message may each keep a different copy of a repeated property.
  if (checkValue(value, [], MAX_ITEMS) !== countProperties(text)) {
    throw new Problem("malformed", "must not repeat a property within one object", "body");
  }
  return value;
}

/**
 * Refuses what cannot be stored or is nested without reason, and returns how many properties the
 * value has in all.
 */
export function checkValue(
  value: unknown,
  path: (string | number)[] = [],
  maxItems = Infinity,
): number {
  if (typeof value === "string" && (value.includes("\0") || !value.isWellFormed())) {
    throw new Problem("malformed", "must not hold NUL or half a surrogate pair", fieldName(path));
  }
  if (typeof value !== "object" || value === null) return 0;
  if (path.length >= MAX_DEPTH) {
    throw new Problem("malformed", `must be nested at most ${MAX_DEPTH} levels deep`, "body");
  }
  const isArray = Array.isArray(value);
  if (isArray && value.length > maxItems) {
    throw new Problem("too_long_or_short", `must have at most ${maxItems} items`, fieldName(path));
  }
  let properties = 0;
  for (const key of isArray ? value.keys() : Object.keys(value)) {
    checkValue(key, path);
    path.push(key);
    properties +=
      checkValue((value as Record<string, unknown>)[key], path, maxItems) + (isArray ? 0 : 1);
    path.pop();
  }
  return properties;
}

/** Writes a path as `debitParty[0].key`. */
export function fieldName(path: readonly (string | number)[], whole = "body"): string {
  const steps = path.map((step) => (/^\d+$/.test(`${step}`) ? `[${step}]` : `.${step}`));
  return steps.join("").replace(/^\./, "") || whole;
}

/** In valid JSON, each colon outside a string follows one property name. */
function countProperties(json: string): number {
  let count = 0;
  let inString = false;
  for (let index = 0; index < json.length; index += 1) {
    const character = json[index];
    if (character === "\\") index += 1;
    else if (character === '"') inString = !inString;
    else if (character === ":" && !inString) count += 1;
  }
  return count;
}
