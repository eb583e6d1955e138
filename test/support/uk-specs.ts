import type { Answer } from "./http.ts";
import { hasSpecs, loadSpec } from "./specs.ts";

const RELEASES = { "v3.1": ["v3.1.9", "v3.1.11"], "v4.0": ["v4.0"] };
const FILES: [RegExp, string][] = [
  [/^\/cbpii/, "confirmation-funds"],
  [/^\/(pisp|vrp)(?=\/domestic-vrp)/, "vrp"],
  [/^\/pisp/, "payment-initiation"],
  [/^(?=\/event)/, "events"],
];
const loaded = new Map<string, ReturnType<typeof loadSpec>>();

/** Every published operation that has had an answer checked, with the answer's status. */
const checked = new Set<string>();

export function ukSpec(release: string, name: string) {
  const file = `uk/${release}/${name}-openapi.yaml`;
  if (!loaded.has(file)) loaded.set(file, loadSpec(file));
  return loaded.get(file) as ReturnType<typeof loadSpec>;
}

/** Holds an answer against each published file of its version that has the operation. */
export function expectPublished(version: string, method: string, path: string, answer: Answer) {
  const [prefix, name] = FILES.find(([each]) => each.test(path)) ?? [];
  if (!hasSpecs || !prefix || !name || answer.status === 503) return;
  const asked = path.replace(prefix, "");
  for (const release of RELEASES[version] ?? []) {
    // Recurring payments moved from /vrp to /pisp between the two releases of v3.1.
    if (name === "vrp" && (release === "v3.1.9") !== path.startsWith("/vrp")) continue;
    const spec = ukSpec(release, name);
    const template = Object.keys(spec.document.paths).find((each) =>
      new RegExp(`^${each.replace(/{\w+}/, "[^/]+")}$`).test(asked),
    );
    if (!template || !spec.document.paths[template][method.toLowerCase()]) continue;
    spec.expectResponse(method, template, answer);
    checked.add(`${release} ${method} ${template} ${answer.status}`);
  }
}

/** The operations of a published file that no success has been checked for. */
export function unchecked(release: string, name: string, paths = /./) {
  return Object.entries<object>(ukSpec(release, name).document.paths)
    .filter(([path]) => paths.test(path))
    .flatMap(([path, operations]) =>
      Object.keys(operations).map((method) => `${release} ${method.toUpperCase()} ${path}`),
    )
    .filter((operation) => ![200, 201, 204].some((ok) => checked.has(`${operation} ${ok}`)));
}
