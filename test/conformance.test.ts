import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { standards } from "../src/standards/index.ts";
import { useBank } from "./support/bank.ts";
import { hasSpecs, loadSpec } from "./support/specs.ts";

const METHOD = /^(get|head|post|put|patch|delete)$/;
const ACCOUNT_FORMS = ["/accounts/{accountId}", "/accounts/{identifierType}/{identifier}"];
const PAYMENT_SERVICES = ["payments", "bulk-payments", "periodic-payments"];

const page = readFileSync(new URL("../docs/conformance.md", import.meta.url), "utf8");
const claims = page.split(/^### /m).slice(1).flatMap(claimsOf);

const bank = await useBank();
// The API reference is made from the routes that the server registered.
const references = standards.map(({ name }) => fetch(`${bank.url}/docs/${name}.json`));
const documents = await Promise.all(references.map(async (answer) => (await answer).json()));
const routes = documents.flatMap(operationsOf);

/** Parameters lose their names, and a shorthand becomes each path that it stands for. */
function spell(method: string, path: string): string[] {
  const each = (short: string, forms: string[]) =>
    forms.flatMap((form) => spell(method, path.replace(short, form)));
  if (path.includes("…")) return each("…", ACCOUNT_FORMS);
  if (path.includes("{payment-service}")) return each("{payment-service}", PAYMENT_SERVICES);
  return [`${method.toUpperCase()} ${path.replace(/\{.*?\}/g, "{}")}`];
}

function operationsOf(document: unknown) {
  return Object.entries((document as { paths: Record<string, object> }).paths).flatMap(
    ([path, item]) =>
      Object.keys(item).flatMap((method) => (METHOD.test(method) ? spell(method, path) : [])),
  );
}

function claimsOf(section: string) {
  const items = section.split(/^(?=- |## )/m);
  const listed = (label: string) => {
    const item = items.find((each) => each.startsWith(`- ${label}:`)) ?? "";
    return [...item.matchAll(/`([^`]+) (\S+)`/g)].flatMap(([, methods = "", path = ""]) =>
      methods.split(" ").flatMap((method) => spell(method, path)),
    );
  };
  const places = [...section.matchAll(/^- (?:`(\S+)`|No file,) at `(\S+)`$/gm)];
  if (places.length === 0) throw new Error(`No base address under "${items[0]?.trim()}"`);
  return places.map(([, file = "", base = ""]) => ({
    file,
    base: base.replace(/\{.*?\}/g, "{}").replace(/\/$/, ""),
    served: listed("Served"),
    unserved: listed("Not served"),
  }));
}

function matches(pattern: string, operation: string) {
  const source = pattern.replace(/[.{}]/g, "\\$&").replaceAll("*", ".*");
  return new RegExp(`^${source}$`).test(operation);
}

test("the page covers every standard", () => {
  const covered = new Set(claims.flatMap(({ file }) => file.split("/")[0] || []));
  expect([...covered].sort()).toEqual(standards.map(({ name }) => name).sort());
});

describe.each(claims)("$file at $base", ({ file, base, served, unserved }) => {
  const isUnserved = (operation: string) => unserved.some((each) => matches(each, operation));
  const mounted = routes
    .filter((route) => route.includes(` ${base}/`))
    .map((route) => route.replace(` ${base}`, " "));

  test("what the page calls served has a route, and what it calls not served has none", () => {
    expect(served.filter((operation) => !mounted.includes(operation))).toEqual([]);
    expect(mounted.filter(isUnserved)).toEqual([]);
    if (!file) expect(served.toSorted()).toEqual(mounted.toSorted());
  });

  if (!file) return;
  test.skipIf(!hasSpecs)("the page lists every published operation, and no other", () => {
    const published = operationsOf(loadSpec(file).document);
    expect(served.toSorted()).toEqual(published.filter((each) => !isUnserved(each)).sort());
    const isIdle = (pattern: string) => !published.some((each) => matches(pattern, each));
    expect(unserved.filter(isIdle)).toEqual([]);
  });
});
