import { type Static, Type } from "@sinclair/typebox";
import jsonPatch, { type Operation } from "fast-json-patch";
import { Problem } from "../../http/problem.ts";
import { OneOf } from "../../http/validation.ts";
import { matchName } from "./sdks/letter-case.ts";

const Pointer = Type.String({ maxLength: 256 });

// RFC 6902, section 4: members that an operation does not define are ignored.
export const Patch = Type.Array(
  Type.Object({
    op: OneOf(["add", "remove", "replace", "move", "copy", "test"]),
    path: Pointer,
    from: Type.Optional(Pointer),
    value: Type.Optional(Type.Unknown()),
  }),
  { minItems: 1, maxItems: 10 },
);
export type Patch = Static<typeof Patch>;

const caseless = new WeakSet<object>();

/** Lets the patch name properties in any letter case. Only `applyPatch` knows which there are. */
export function ignoreLetterCase(patch: object): void {
  caseless.add(patch);
}

/**
 * Applies an RFC 6902 patch to a copy of the resource, wholly or not at all, and returns the
 * modifiable properties that it wrote. A removed one is there as undefined.
 */
export function applyPatch<Name extends string>(
  resource: object,
  patch: Patch,
  modifiable: readonly Name[],
): Partial<Record<Name, unknown>> {
  const document: Record<string, unknown> = JSON.parse(JSON.stringify(resource));
  const written = new Set<Name>();
  const write = (pointer: string | undefined, field: string): void => {
    const name = modifiable.find((each) => pointer === `/${each}`);
    const choices = modifiable.map((each) => `/${each}`).join(", ");
    if (!name) throw new Problem("malformed", `must be one of ${choices}`, field);
    written.add(name);
  };

  const names = [...modifiable, ...Object.keys(document)];
  const operations = caseless.has(patch) ? patch.map((each) => respell(each, names)) : patch;
  for (const [index, operation] of operations.entries()) {
    const { op, path, from, value } = operation;
    if (op === "move" || op === "copy") {
      if (from === undefined) throw new Problem("missing", "is required", `[${index}].from`);
    } else if (op !== "remove" && value === undefined) {
      throw new Problem("missing", "is required", `[${index}].value`);
    }
    if (op !== "test") write(path, `[${index}].path`);
    if (op === "move") write(from, `[${index}].from`);
    // Clients use `replace` to set an optional property too, where the RFC wants `add`.
    apply(document, { ...operation, op: op === "replace" ? "add" : op } as Operation, index);
  }
  return Object.fromEntries([...written].map((name) => [name, document[name]])) as Partial<
    Record<Name, unknown>
  >;
}

function respell(operation: Patch[number], names: readonly string[]): Patch[number] {
  const spell = (pointer: string): string =>
    pointer.replace(/(?<=^\/)[^/]+/, (name) => matchName(name, names));
  const { path, from } = operation;
  return { ...operation, path: spell(path), from: from && spell(from) };
}

function apply(document: object, operation: Operation, index: number): void {
  try {
    jsonPatch.applyOperation(document, operation, true);
  } catch {
    if (operation.op === "test") throw new Problem("conflict", "failed its test", `[${index}]`);
    throw new Problem("malformed", "names a property that is not there", `[${index}]`);
  }
}
