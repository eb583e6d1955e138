// `npm run lint` holds src to these rules. They cover type imports too.

/** A folder imports only from the rows below its own. */
const ROWS = [
  ["cli", "testing"],
  ["server"],
  ["sandbox", "live"],
  ["reference", "console", "admin"],
  ["standards"],
  ["standards/kit"],
  ["web", "traffic", "telemetry"],
  ["rails", "security"],
  ["core", "delivery", "iso20022", "prompts"],
  ["store", "http"],
  ["engine"],
];

/** The only imports within a row. Each points rightward in it, so folders form no circle. */
const WITHIN_ROWS = [
  // The reference is shown in the console's frame.
  ["reference", "console"],
];

/**
 * `client` is in no row and imports no other folder, so that a mistake in the server cannot agree
 * with itself. Only the standards' demos use it, to play a third party.
 */
const DEMO = "^src/standards/([^/]+)/demo/";

const STANDARDS_LIST = "^src/standards/index\\.ts$";
const FOLDERS = [...ROWS.flat(), "client"];

const filesOf = (folder) =>
  folder === "standards" ? "^src/standards/(?!kit/)" : `^src/${folder}/`;
const allow = (from, to) => ({ from: { path: from.map(filesOf) }, to: { path: to.map(filesOf) } });

function allowWithinRow([from, to]) {
  const row = ROWS.find((each) => each.includes(from)) ?? [];
  if (row.indexOf(to) <= row.indexOf(from)) {
    throw new Error(`${to} must come after ${from} in the same row`);
  }
  return allow([from], [to]);
}

const forbid = (name, comment, from, to) => ({ name, comment, severity: "error", from, to });

module.exports = {
  allowedSeverity: "error",
  allowed: [
    ...ROWS.slice(0, -1).map((row, index) => allow(row, ROWS.slice(index + 1).flat())),
    ...WITHIN_ROWS.map(allowWithinRow),
    { from: { path: DEMO }, to: { path: filesOf("client") } },
    // Within a folder. Each standard counts as one, so none imports another.
    ...FOLDERS.filter((each) => each !== "standards").map((each) => allow([each], [each])),
    { from: { path: "^src/standards/([^/]+)/" }, to: { path: "^src/standards/$1/" } },
    { from: { path: STANDARDS_LIST }, to: { path: "^src/standards/[^/]+/index\\.ts$" } },
    // Packages and Node's own modules.
    { from: { path: FOLDERS.map(filesOf) }, to: { path: "(^|/)node_modules/" } },
    { from: { path: FOLDERS.map(filesOf) }, to: { dependencyTypes: ["core"] } },
  ],
  forbidden: [
    forbid(
      "every-folder-has-a-row",
      "The allow-list sees only imports, and would miss a file that has none.",
      { orphan: true, path: "^src/", pathNot: FOLDERS.map(filesOf) },
      {},
    ),
    forbid(
      "only-the-wiring-lists-standards",
      "Whatever else needs the list is given it. Demos are listed before there is a server.",
      { pathNot: ["^src/server/", "^src/sandbox/demos/list\\.ts$"] },
      { path: STANDARDS_LIST },
    ),
    forbid(
      "engine-does-no-io",
      "The engine uses only these libraries, none of which reaches a network, database or file.",
      { path: "^src/engine/" },
      {
        pathNot: ["^src/", "^(crypto|util)$", "node_modules/(ibantools|temporal-polyfill|uuid)/"],
      },
    ),
    forbid(
      "standards-use-the-engine",
      "A standard reaches records through the engine.",
      { path: "^src/standards/" },
      { path: "^src/store/tables" },
    ),
    forbid(
      "live-mode-loads-no-sandbox",
      "Nothing that live mode is built from reaches the sandbox's code.",
      { path: "^src/cli/serve-live\\.ts$" },
      { path: "^src/sandbox/", reachable: true },
    ),
    forbid(
      "demos-load-on-demand",
      "A server that plays no demo loads neither the demos nor the client.",
      { path: "^src/", pathNot: DEMO },
      { path: DEMO, dynamic: false },
    ),
    forbid(
      "demos-are-third-parties",
      "A demo has the client and its stage, and none of the server's code.",
      { path: DEMO },
      { path: "^src/", pathNot: [DEMO, filesOf("client"), "^src/standards/kit/demo\\.ts$"] },
    ),
    forbid(
      "no-runtime-cycles",
      "Types may refer to each other; modules that run may not.",
      {},
      { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    ),
    forbid(
      "no-development-dependencies",
      "An installed package has its dependencies and no others.",
      { path: "^src/" },
      { dependencyTypes: ["npm-dev", "npm-no-pkg"], dependencyTypesNot: ["type-only"] },
    ),
    forbid(
      "resolvable",
      "An import that is not found escapes every rule.",
      {},
      { couldNotResolve: true },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["import", "require", "node", "default"],
    },
  },
};
