import { expect } from "vitest";
import type { Answer } from "./http.ts";
import { expectNotServed, hasSpecs, loadSpec } from "./specs.ts";

const RELEASES = { "v3.1": ["v3.1.9", "v3.1.11"], "v4.0": ["v4.0"] };
const FILES: [RegExp, string][] = [
  [/^\/cbpii/, "confirmation-funds"],
  [/^\/(pisp|vrp)(?=\/domestic-vrp)/, "vrp"],
  [/^\/pisp/, "payment-initiation"],
  [/^(?=\/event)/, "events"],
];
const loaded = new Map<string, ReturnType<typeof loadSpec>>();

/** Every published operation that has had an answer checked, with the test file and the status. */
const checked = new Set<string>();

export function ukSpec(release: string, name: string) {
  const file = `uk/${release}/${name}-openapi.yaml`;
  if (!loaded.has(file)) loaded.set(file, loadSpec(file));
  return loaded.get(file) as ReturnType<typeof loadSpec>;
}

/** Holds an answer against each published file of its version that has the operation. */
export function expectPublished(version: string, method: string, path: string, answer: Answer) {
  // The files do not list 503.
  if (!hasSpecs || answer.status === 503) return;
  const operations = findOperations(version, method, path);
  if (operations.length === 0) expectNotServed(method, `/${version}${path}`, answer);
  for (const { release, spec, template } of operations) {
    spec.expectResponse(method, template, answer);
    checked.add(`${expect.getState().testPath} ${release} ${method} ${template} ${answer.status}`);
  }
}

function findOperations(version: string, method: string, path: string) {
  const [prefix, name] = FILES.find(([each]) => each.test(path)) ?? [];
  if (!prefix || !name) return [];
  const asked = path.replace(prefix, "").replace(/\?.*/, "");
  return (RELEASES[version] ?? []).flatMap((release: string) => {
    // Recurring payments moved from /vrp to /pisp between the two releases of v3.1.
    if (name === "vrp" && (release === "v3.1.9") !== path.startsWith("/vrp")) return [];
    const spec = ukSpec(release, name);
    const template = Object.keys(spec.document.paths).find(
      (each) =>
        new RegExp(`^${each.replace(/{\w+}/g, "[^/]+")}$`).test(asked) &&
        spec.document.paths[each][method.toLowerCase()],
    );
    return template ? [{ release, spec, template }] : [];
  });
}

/** The operations of a published file that no success has been checked for in this test file. */
export function unchecked(release: string, name: string, paths = /./) {
  return Object.entries<object>(ukSpec(release, name).document.paths)
    .filter(([path]) => paths.test(path))
    .flatMap(([path, operations]) =>
      Object.keys(operations).map((method) => `${release} ${method.toUpperCase()} ${path}`),
    )
    .filter(
      (operation) =>
        ![200, 201, 204].some((ok) =>
          checked.has(`${expect.getState().testPath} ${operation} ${ok}`),
        ),
    );
}
