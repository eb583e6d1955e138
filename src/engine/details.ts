/** A standard's own data, which the engine stores with a record and never reads. */
export type Details = Readonly<Record<string, unknown>>;

export function isObject(value: unknown): value is Details {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
