import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { ICruiseResult, IViolation } from "dependency-cruiser";
import { beforeAll, expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const LINT = join(ROOT, "node_modules/dependency-cruiser/bin/dependency-cruise.mjs");

type Import = readonly [what: string, from: string, to: string];

const ALLOWED: readonly Import[] = [
  ["an import from a lower row", "rails/a.ts", "store/b.ts"],
  ["a listed import within a row", "reference/a.ts", "console/b.ts"],
  ["a standard's import of the kit", "standards/uk/a.ts", "standards/kit/b.ts"],
  ["a demo's import of the client", "standards/uk/demo/a.ts", "client/b.ts"],
  ["the wiring's import of the list of standards", "server/a.ts", "standards/index.ts"],
];

const REFUSED: readonly Import[] = [
  ["an import from a higher row", "store/c.ts", "security/d.ts"],
  ["an unlisted import within a row", "web/c.ts", "traffic/d.ts"],
  ["the reverse of a listed import", "console/c.ts", "reference/d.ts"],
  ["one standard's import of another", "standards/uk/c.ts", "standards/uae/d.ts"],
  ["the kit's import of a standard", "standards/kit/c.ts", "standards/uk/d.ts"],
  ["a standard's import of the client", "standards/uk/e.ts", "client/f.ts"],
  ["a standard's static import of its demo", "standards/uk/g.ts", "standards/uk/demo/h.ts"],
  ["a demo's import of the server's code", "standards/uk/demo/i.ts", "standards/uk/j.ts"],
  ["the list of standards outside the wiring", "admin/c.ts", "standards/index.ts"],
  ["the client's import of the server's code", "client/c.ts", "engine/d.ts"],
  ["an import by a folder that has no row", "unlisted/c.ts", "engine/d.ts"],
  ["an import from a folder that has no row", "cli/c.ts", "unlisted/d.ts"],
];

const LONE_FILE = "unlisted/lone.ts";

let violations: IViolation[];

/** Every import in the tree is type-only, which is the kind that is easiest to miss. */
async function writeTree(folder: string): Promise<void> {
  const imports = [...ALLOWED, ...REFUSED];
  const files = new Map([[LONE_FILE, "export type T = string;"]]);
  for (const [, from, to] of imports) {
    files.set(to, "export type T = string;");
    files.set(from, `import type { T } from "${relative(dirname(from), to)}"; export type U = T;`);
  }
  for (const [name, text] of files) {
    await mkdir(join(folder, "src", dirname(name)), { recursive: true });
    await writeFile(join(folder, "src", name), text);
  }
  await writeFile(join(folder, "tsconfig.json"), "{}");
}

beforeAll(async () => {
  const cwd = await mkdtemp(join(tmpdir(), "payglot-layers-"));
  try {
    await writeTree(cwd);
    const config = join(ROOT, ".dependency-cruiser.cjs");
    const args = [LINT, "src", "--config", config, "--output-type", "json"];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd });
    violations = (JSON.parse(stdout) as ICruiseResult).summary.violations;
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
});

/** An import may break more than one rule. */
function severitiesAt(file: string): string[] {
  const own = violations.filter(({ from }) => from === `src/${file}`);
  return [...new Set(own.map(({ rule }) => rule.severity))];
}

test.each(ALLOWED)("the lint allows %s", (_what, from) => {
  expect(severitiesAt(from)).toEqual([]);
});

test.each(REFUSED)("the lint refuses %s", (_what, from) => {
  expect(severitiesAt(from)).toEqual(["error"]);
});

test("the lint refuses a file without imports in a folder that has no row", () => {
  expect(severitiesAt(LONE_FILE)).toEqual(["error"]);
});
