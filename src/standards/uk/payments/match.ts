import { explained } from "../../../http/explain.ts";
import { fieldName } from "../../../http/json-body.ts";
import { badRequest } from "../errors.ts";

const MAX_QUOTED = 200;

/** Refuses a value that is not the consent's, and names the first field in which it differs. */
export function checkMatch(agreed: unknown, given: unknown, path: readonly string[]): void {
  if (agreed === given) return;
  if (isCompound(agreed) && isCompound(given) && Array.isArray(agreed) === Array.isArray(given)) {
    for (const name of new Set([...Object.keys(agreed), ...Object.keys(given)])) {
      checkMatch(agreed[name], given[name], [...path, name]);
    }
    return;
  }
  const field = fieldName(path);
  const finding = { check: field, expected: quote(agreed), arrived: quote(given) };
  throw explained(
    badRequest("Resource.ConsentMismatch", field, "differs from the consent"),
    finding,
  );
}

function isCompound(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function quote(value: unknown): string {
  return JSON.stringify(value)?.slice(0, MAX_QUOTED) ?? "nothing";
}
