const NEEDS_ESCAPE = /["\\]/;

/** A list in PostgreSQL's text form. */
export function arrayLiteral(values: readonly unknown[]): string {
  return `{${values.map(arrayElement).join()}}`;
}

export function arrayElement(value: unknown): string {
  if (value === null || value === undefined) return "NULL";
  const text = Array.isArray(value) ? arrayLiteral(value) : String(value);
  return `"${NEEDS_ESCAPE.test(text) ? text.replace(/["\\]/g, "\\$&") : text}"`;
}
