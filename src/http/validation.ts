import { type Static, type TSchema, type TUnsafe, Type } from "@sinclair/typebox";
import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import { fullFormats } from "ajv-formats/dist/formats.js";
import { isNotMoney } from "../engine/currencies.ts";
import { isAmount, isCurrency } from "../engine/money.ts";
import { fieldName } from "./json-body.ts";
import { Problem } from "./problem.ts";

/** Refuses properties that the schema does not name: a misspelt limit must not pass for none. */
export const CLOSED = { additionalProperties: false } as const;

export const AmountText = Type.String({ format: "amount" });
export const CurrencyCode = Type.String({ format: "currency" });

export function OneOf<const T extends string>(
  values: readonly T[],
  description?: string,
): TUnsafe<T> {
  return Type.Unsafe<T>({ type: "string", enum: values, description });
}

const MAX_VALUES_QUOTED = 20;

const formats = {
  amount: isAmount,
  currency: isCurrency,
  date: fullFormats.date,
  "date-time": (text: string) => isDateTime(text),
  uuid: /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i,
};

const expectedFormat: Record<string, string> = {
  amount:
    'a decimal string such as "5.50", with at most 18 digits and 4 decimals and no leading zeros',
  currency: "an ISO 4217 code in capitals",
  date: "a date such as 2030-01-31",
  "date-time": "a date and time with a zone, such as 2030-01-31T09:00:00Z",
  uuid: "a UUID",
} satisfies Record<keyof typeof formats, string>;

/** `exact` is for JSON. `fromText` is for paths, queries and files, where numbers arrive as text. */
const modes = {
  exact: createMode(false),
  fromText: createMode(true),
};

/** Returns the value, typed, or throws a `Problem` that names the field at fault. */
export function validate<S extends TSchema>(
  schema: S,
  value: unknown,
  mode: keyof typeof modes = "exact",
  whole = "body",
): Static<S> {
  const check = modes[mode](schema);
  if (!check(value)) throw describe(check.errors?.[0] as ErrorObject, whole);
  if (mode === "fromText") refuseInfinity(value);
  return value as Static<S>;
}

/** Ajv makes Infinity of a text such as 1e999, and then passes over its minimum and maximum. */
function refuseInfinity(fields: unknown): void {
  for (const name in fields as object) {
    const value = (fields as Record<string, unknown>)[name];
    if (value === Infinity || value === -Infinity)
      throw new Problem("malformed", "is too large", name);
  }
}

/** RFC 3339, and a real moment: no 30 February and no leap second. */
export function isDateTime(text: string): boolean {
  const shape = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/i.exec(
    text,
  );
  return shape !== null && isDate(shape[1] ?? "") && !Number.isNaN(Date.parse(text));
}

export function isDate(text: string): boolean {
  return (fullFormats.date as { validate(text: string): boolean }).validate(text);
}

export function isUuid(text: string): boolean {
  return formats.uuid.test(text);
}

/** Schemas are compiled on first use, which keeps start-up short. */
function createMode(coerceTypes: boolean): (schema: TSchema) => ValidateFunction {
  const options = { formats, coerceTypes, verbose: true, allowUnionTypes: true };
  // The schemas are ours, and compiling the meta-schema to check them would delay a first request.
  const ajv = new Ajv({ ...options, validateSchema: false, meta: false });
  const compiled = new WeakMap<TSchema, ValidateFunction>();
  return (schema) => {
    const check = compiled.get(schema) ?? ajv.compile(schema);
    compiled.set(schema, check);
    return check;
  };
}

function describe(error: ErrorObject, whole: string): Problem {
  const { keyword, params, data, parentSchema } = error;
  const path = error.instancePath.split("/").slice(1);
  const field = fieldName(path, whole);
  const format = params.format ?? parentSchema?.format;
  switch (keyword) {
    case "required":
      return new Problem("missing", "is required", fieldName([...path, params.missingProperty]));
    case "additionalProperties":
      return new Problem(
        "unknown_field",
        "is not known",
        fieldName([...path, params.additionalProperty]),
      );
    case "minLength":
    case "maxLength":
    case "minItems":
    case "maxItems": {
      const bound = `${keyword.startsWith("min") ? "at least" : "at most"} ${params.limit}`;
      const unit = keyword.endsWith("Items") ? "item" : "character";
      return new Problem(
        "too_long_or_short",
        `must have ${bound} ${unit}${params.limit === 1 ? "" : "s"}`,
        field,
      );
    }
    case "enum": {
      const values: unknown[] = params.allowedValues;
      const allowed = values.length > MAX_VALUES_QUOTED ? parentSchema?.description : undefined;
      return new Problem("malformed", `must be ${allowed ?? `one of ${values.join(", ")}`}`, field);
    }
  }
  if (data === null && path.length === 0) return new Problem("missing", "is required", field);
  if (format === "amount" && typeof data !== "object" && /^-[0-9]/.test(String(data))) {
    return new Problem("negative", "must not be negative", field);
  }
  if (format === "currency" && typeof data === "string" && /^[A-Z]{3}$/.test(data)) {
    const fault = isNotMoney(data)
      ? "is an ISO 4217 code, but not of money"
      : "is not an ISO 4217 currency";
    return new Problem("unknown_currency", `${data} ${fault}`, field);
  }
  if (keyword === "type" && !expectedFormat[format]) {
    return new Problem("malformed", `must be ${[params.type].flat().join(" or ")}`, field);
  }
  const expected = expectedFormat[format] ?? (keyword === "pattern" && parentSchema?.description);
  return new Problem("malformed", expected ? `must be ${expected}` : `${error.message}`, field);
}
