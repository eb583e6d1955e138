import { readFile, stat } from "node:fs/promises";
import type { Static, TSchema } from "@sinclair/typebox";
import type { Node } from "yaml";
import { checkValue } from "../http/json-body.ts";
import { Problem } from "../http/problem.ts";
import { validate } from "../http/validation.ts";
import { StartupError } from "../store/startup-error.ts";
import { interpret, Keyword } from "./data-values.ts";

const MAX_FILE_BYTES = 16 * 1024 * 1024;

const SYNTAX_HINTS: readonly [RegExp, string][] = [
  [/\u00a0/, " (it holds no-break spaces: retype them)"],
  [/^\s*```/m, " (remove the lines with ```)"],
  [/^\s*\/[/*]/m, " (a comment begins with #)"],
];

interface Parsed {
  readonly value: unknown;
  /** The line of a field such as `fees[0].product`, or of as much of its path as the file has. */
  lineOf(field: string): number;
}

/**
 * Reads a JSON or YAML file that a user wrote. `check` may throw a `Problem` that names a field.
 * Any fault is one line that names the file, and the line in it where there is one.
 */
export async function readDataFile<S extends TSchema>(
  path: string,
  schema: S,
  check?: (data: Static<S>) => void,
): Promise<Static<S>> {
  let parsed: Parsed | undefined;
  try {
    if ((await stat(path)).size > MAX_FILE_BYTES) throw new Error("it is larger than 16 MiB");
    parsed = await parse(decodeText(await readFile(path)).replace(/\r\n?/g, "\n"));
    const value = interpret(parsed.value ?? {}, schema);
    checkValue(value);
    // Converting text lets "Infinity" through as a number, which the exact check then refuses.
    const data = validate(schema, validate(schema, value, "fromText", "the top level"));
    check?.(data);
    return data;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") throw new StartupError(`${path}: there is no such file`);
    // The validator writes a slash in a key as ~1 (RFC 6901).
    const field = error instanceof Problem ? error.field?.replaceAll("~1", "/") : undefined;
    if (!field || !parsed) throw new StartupError(`${path}: ${message}`);
    const fault = message.replace(`${(error as Problem).field}`, () => field);
    throw new StartupError(`${path}: line ${parsed.lineOf(field)}: ${fault}`);
  }
}

export function decodeText(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString("hex");
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[mark] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it is not valid text: save it as UTF-8");
  }
}

async function parse(text: string): Promise<Parsed> {
  const { isMap, isNode, isScalar, isSeq, parseDocument, visit } = await import("yaml");
  const document = parseDocument(text, { merge: true });
  const [fault] = document.errors;
  // The rest of the parser's message quotes the file, which may hold a secret.
  if (fault) {
    const reason = fault.message.split("\n")[0]?.replace(/:$/, "");
    const hint = SYNTAX_HINTS.find(([sign]) => sign.test(text))?.[1] ?? "";
    throw new Error(`it is not valid JSON or YAML${hint}: ${reason}`);
  }
  const lineAt = (node: unknown): number =>
    text.slice(0, (isNode(node) && node.range?.[0]) || 0).split("\n").length;
  const anchors = new Set<string | undefined>();
  // To YAML, a password such as !abc, &abc or *abc is markup, and it would vanish or be quoted here.
  const refuseMarkup = (node: Node): never => {
    throw new Error(`a value on line ${lineAt(node)} begins with !, & or *: put it in quotes`);
  };
  visit(document, {
    Alias: (_key, alias) => (anchors.has(alias.source) ? undefined : refuseMarkup(alias)),
    Collection: (_key, { anchor }) => void anchors.add(anchor),
    Scalar(place, scalar, ancestors) {
      const { value, source = "", anchor, tag } = scalar;
      if (tag?.startsWith("!") || (value === null && anchor)) refuseMarkup(scalar);
      anchors.add(anchor);
      const isEmptyFile = value === null && ancestors.length === 1;
      // The merge key, <<, is a symbol.
      if (typeof value === "string" || typeof value === "symbol" || isEmptyFile) return;
      const isKeyword = place !== "key" && (value === null || typeof value === "boolean");
      // As numbers, +44700900123 would lose its plus, 007 its zeros and a large amount its last digits.
      scalar.value = isKeyword ? new Keyword(source, value as boolean | null) : source;
    },
  });

  function lineOf(field: string): number {
    let [node, found]: unknown[] = [document.contents, document.contents];
    for (const step of field.split(/[.[\]]+/).filter(Boolean)) {
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && key.value === step)
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      found = pair?.key ?? node ?? found;
    }
    return lineAt(found);
  }
  return { value: document.toJS(), lineOf };
}
