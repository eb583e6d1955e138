import { isObject } from "../../engine/details.ts";

/** The same text for the same JSON, in whatever order its members were written. Hashes of it are stored. */
export function inOneOrder(content: unknown): string {
  return JSON.stringify(content, (_key, value: unknown) =>
    isObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value,
  );
}
