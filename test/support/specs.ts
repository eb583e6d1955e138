import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Ajv } from "ajv";
import addFormats from "ajv-formats";
import yaml from "js-yaml";
import { expect } from "vitest";
import type { Answer } from "./http.ts";

const folder = fileURLToPath(new URL("../../../shared/specs/", import.meta.url));

/** The published specifications are not part of the project. Tests that need them skip without. */
export const hasSpecs = existsSync(folder);
if (!hasSpecs && process.env.CI) throw new Error(`CI needs the specifications in ${folder}`);

export function specPath(file: string) {
  return folder + file;
}

/** A published OpenAPI file as an oracle. `repair` may mend a known fault of the file itself. */
export function loadSpec(file: string, repair: (document: Document) => void = () => {}) {
  const document = yaml.load(readFileSync(resolve(folder, file), "utf8"), {
    schema: yaml.JSON_SCHEMA,
  }) as Document;
  repair(document);
  const ajv = new Ajv({
    strict: false,
    unicodeRegExp: false,
    validateSchema: false,
    logger: false,
    // Compiling takes far longer than the few checks that follow.
    inlineRefs: false,
    code: { optimize: false },
  });
  addFormats(ajv);
  // Validators skip this keyword, although its values are as binding as an enum's.
  ajv.addKeyword({
    keyword: "x-namespaced-enum",
    validate: (values: unknown[], value: unknown) => values.includes(value),
  });
  ajv.addSchema(document, "spec");

  /** Follows the steps, and every reference on the way. */
  function locate(steps: string[], from: string[] = []): { path: string[]; node: Document } {
    const node = from.reduce((parent, step) => parent?.[step], document);
    if (node?.$ref) return locate([...parsePointer(node.$ref), ...steps]);
    const [step, ...rest] = steps;
    return step === undefined ? { path: from, node } : locate(rest, [...from, step]);
  }

  function expectAt(steps: string[], value: unknown) {
    const { path, node } = locate(steps);
    expect(node, `${file} has nothing at ${steps.join(" ")}`).toBeDefined();
    const escaped = path.map((step) => step.replaceAll("~", "~0").replaceAll("/", "~1"));
    const check = ajv.getSchema(`spec#/${escaped.map(encodeURIComponent).join("/")}`);
    const faults = check?.(value) ? [] : (check?.errors ?? ["no schema"]);
    expect(faults, `${steps.join(" ")}: ${JSON.stringify(value)}`).toEqual([]);
  }

  return {
    document,
    locate,
    expectAt,
    expectSchema: (name: string, value: unknown) =>
      expectAt(["components", "schemas", name], value),

    /** The status must be one that the operation lists, with its required headers and its body. */
    expectResponse(method: string, path: string, { status, headers, body, text }: Answer) {
      const steps = ["paths", path, method.toLowerCase(), "responses", `${status}`];
      const { node } = locate(steps);
      expect(node, `${method} ${path} does not list ${status}: ${text}`).toBeDefined();
      for (const name of Object.keys(node.headers ?? {})) {
        const isRequired = locate([...steps, "headers", name]).node.required;
        if (isRequired) expect(headers[name.toLowerCase()], name).toBeDefined();
      }
      const listed = Object.keys(node.content ?? {});
      const sent = `${headers?.["content-type"]}`.replace(/;.*/, "");
      // XML and JWTs have checks of their own.
      if (!sent.includes("json") && listed.includes(sent)) return;
      const type = listed.find((each) => each.includes("json"));
      if (type) expectAt([...steps, "content", type, "schema"], body);
    },
  };
}

/** For a request that matches no published operation, so that a mistyped path cannot pass unchecked. */
export function expectNotServed(method: string, path: string, { status, text }: Answer) {
  const message = `No published operation matches ${method} ${path}, which got ${status} ${text}`;
  expect([404, 405], message).toContain(status);
}

type Document = ReturnType<typeof JSON.parse>;

function parsePointer(reference: string) {
  const steps = decodeURIComponent(reference).split("/").slice(1);
  return steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}
