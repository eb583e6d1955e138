import type { TObject, TSchema } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { IDENTIFIER_TYPES } from "../../../engine/accounts/identifiers.ts";
import { isDateTime } from "../../../http/validation.ts";
import type { Operation } from "../../kit/operations/declaration.ts";
import type { AccountParams } from "../accounts/path.ts";
import { callOf } from "../call.ts";
import { PartyKey } from "../fields.ts";
import { ignoreLetterCase, Patch } from "../patch.ts";
import { matchName } from "./letter-case.ts";
import { readOnlyNamesOf } from "./read-only.ts";

const PARTY_KEYS = [...IDENTIFIER_TYPES, "mandatereference", "linkref"];

/**
 * Rewrites what GSMA's SDKs send as what the standard asks for, guided by the operation's schemas.
 * Whatever is not such a habit stays as it came, for the schemas to refuse.
 */
export function normaliseRequest(
  request: FastifyRequest,
  { query, body }: Pick<Operation, "query" | "body">,
): void {
  if (!callOf(request).isLenient) return;
  normalisePath(request.params as AccountParams);
  if (query) request.query = normalise(query, request.query);
  if (body) request.body = normalise(body, request.body);
  if (body === Patch && Array.isArray(request.body)) ignoreLetterCase(request.body);
}

function normalisePath(params: AccountParams): void {
  const toKey = (text: string): string => matchName(text, PARTY_KEYS);
  if (params.identifierType) params.identifierType = toKey(params.identifierType);
  if (params.accountId) params.accountId = params.accountId.replace(/(?<=^|\$)\w+(?=@)/g, toKey);
}

function normalise(schema: TSchema, value: unknown): unknown {
  if (typeof value === "string") {
    if (schema === PartyKey) return matchName(value, PARTY_KEYS);
    const hasTime = schema.format === "date" && (isDateTime(value) || isDateTime(`${value}Z`));
    return hasTime ? value.slice(0, 10) : value;
  }
  if (Array.isArray(value)) {
    return schema.items ? value.map((item) => normalise(schema.items, item)) : value;
  }
  const isObject = typeof value === "object" && value !== null && schema.properties;
  return isObject ? normaliseObject(schema as TObject, value) : value;
}

function normaliseObject({ properties, required = [] }: TObject, given: object): object {
  const declared = Object.keys(properties);
  const readOnly = readOnlyNamesOf(properties);
  const names = [...declared, ...readOnly];
  const taken = new Set(Object.keys(given));
  const entries = Object.entries(given).flatMap(([spelt, value]): [string, unknown][] => {
    const name = matchName(spelt, names);
    const schema = declared.includes(name) ? properties[name] : undefined;
    if (!schema) return readOnly.includes(name) ? [] : [[spelt, value]];
    // Of two spellings of one name, neither may win: the second stays unknown, and is refused.
    if (name !== spelt && taken.has(name)) return [[spelt, value]];
    taken.add(name);
    if (isUnset(name, schema, value) && !required.includes(name)) return [];
    return [[name, normalise(schema, value)]];
  });
  return Object.fromEntries(entries);
}

/**
 * What the Java SDK sends for a list or number that nobody set. Where 0 is a valid value it is kept,
 * except in `numberOfPayments`, which that SDK sends with every mandate. A PATCH's `value` has no
 * type, so a limit that is changed to 0 is never taken for no limit.
 */
function isUnset(name: string, { type, minimum = 0 }: TSchema, value: unknown): boolean {
  if (Array.isArray(value)) return type === "array" && value.length === 0;
  return value === 0 && (minimum > 0 || name === "numberOfPayments");
}
