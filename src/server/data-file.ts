import { readFile, stat } from "node:fs/promises";
import type { Static, TSchema } from "@sinclair/typebox";
import { checkValue } from "../http/json-body.ts";
import { validate } from "../http/validation.ts";
import { StartupError } from "../store/startup-error.ts";

const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** Reads a JSON or YAML file that a user wrote. Any fault is one line that names the file. */
export async function readDataFile<S extends TSchema>(path: string, schema: S): Promise<Static<S>> {
  try {
    if ((await stat(path)).size > MAX_FILE_BYTES) throw new Error("it is larger than 16 MiB");
    const value = (await parse(decode(await readFile(path)))) ?? {};
    checkValue(value);
    return validate(schema, value, "fromText", "the top level");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new StartupError(`${path}: ${code === "ENOENT" ? "there is no such file" : message}`);
  }
}

function decode(bytes: Buffer): string {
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
  const document = parseDocument(text.replace(/\r\n?/g, "\n"), { merge: true });
  const [fault] = document.errors;
  // The rest of the parser's message quotes the file, which may hold a secret.
  if (fault) throw new Error(fault.message.split("\n")[0]?.replace(/:$/, ""));
  visit(document, {
    Pair: (_key, { value }) => (isScalar(value) && value.value === null ? visit.REMOVE : undefined),
    // As numbers, +44700900123 would lose its plus, 007 its zeros and a large amount its last digits.
    Scalar(_key, scalar) {
      if (typeof scalar.value === "number") scalar.value = scalar.source;
    },
  });
  return document.toJS();
}
