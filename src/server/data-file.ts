import { readFile, stat } from "node:fs/promises";
import type { Static, TSchema } from "@sinclair/typebox";
import type { Node } from "yaml";
import { checkValue } from "../http/json-body.ts";
import { validate } from "../http/validation.ts";
import { StartupError } from "../store/startup-error.ts";

const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** Reads a JSON or YAML file that a user wrote. Any fault is one line that names the file. */
export async function readDataFile<S extends TSchema>(path: string, schema: S): Promise<Static<S>> {
  try {
    if ((await stat(path)).size > MAX_FILE_BYTES) throw new Error("it is larger than 16 MiB");
    const value = (await parse(decodeText(await readFile(path)).replace(/\r\n?/g, "\n"))) ?? {};
    checkValue(value);
    // Converting text lets "Infinity" through as a number, which the exact check then refuses.
    return validate(schema, validate(schema, value, "fromText", "the top level"));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new StartupError(`${path}: ${code === "ENOENT" ? "there is no such file" : message}`);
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

async function parse(text: string): Promise<unknown> {
  const { isScalar, parseDocument, visit } = await import("yaml");
  const document = parseDocument(text, { merge: true });
  const [fault] = document.errors;
  // The rest of the parser's message quotes the file, which may hold a secret.
  if (fault) {
    const reason = fault.message.split("\n")[0]?.replace(/:$/, "");
    const hint = text.includes("\u00a0") ? " (it holds no-break spaces: retype them)" : "";
    throw new Error(`it is not valid JSON or YAML${hint}: ${reason}`);
  }
  const anchors = new Set<string | undefined>();
  // To YAML, a password such as !abc, &abc or *abc is markup, and it would vanish or be quoted here.
  const refuseMarkup = ({ range }: Node): never => {
    const line = text.slice(0, range?.[0]).split("\n").length;
    throw new Error(`a value on line ${line} begins with !, & or *: put it in quotes`);
  };
  visit(document, {
    Alias: (_key, alias) => (anchors.has(alias.source) ? undefined : refuseMarkup(alias)),
    Collection: (_key, { anchor }) => void anchors.add(anchor),
    Pair(_key, { value }) {
      if (!isScalar(value)) return undefined;
      const isEmpty = value.value === null;
      if (value.tag?.startsWith("!") || (isEmpty && value.anchor)) refuseMarkup(value);
      return isEmpty ? visit.REMOVE : undefined;
    },
    // As numbers, +44700900123 would lose its plus, 007 its zeros and a large amount its last digits.
    Scalar(_key, scalar) {
      anchors.add(scalar.anchor);
      if (typeof scalar.value === "number") scalar.value = scalar.source;
    },
  });
  return document.toJS();
}
