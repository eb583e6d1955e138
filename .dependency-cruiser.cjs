/** Imports point inward. `npm run lint` holds src to these rules. */
const forbid = (name, comment, from, to) => ({ name, comment, severity: "error", from, to });

module.exports = {
  forbidden: [
    forbid(
      "engine-stands-alone",
      "The engine imports no other part of Payglot.",
      { path: "^src/engine/" },
      { path: "^src/", pathNot: "^src/engine/" },
    ),
    forbid(
      "engine-does-no-io",
      "The engine uses only these libraries, none of which reaches a network, database or file.",
      { path: "^src/engine/" },
      {
        pathNot: [
          "^src/",
          "^(crypto|util)$",
          "node_modules/(currency-codes|ibantools|temporal-polyfill|uuid)/",
        ],
      },
    ),
    forbid(
      "standards-are-independent",
      "No standard imports another, or the list of all of them.",
      { path: "^src/standards/([^/]+)/" },
      { path: "^src/standards/([^/]+/|index\\.ts$)", pathNot: "^src/standards/($1|kit)/" },
    ),
    forbid(
      "standards-use-the-engine",
      "A standard reaches records through the engine, and knows nothing of what hosts it.",
      { path: "^src/standards/" },
      { path: "^src/(store/tables|(admin|sandbox|server|cli)/)" },
    ),
    forbid(
      "shared-parts-name-no-standard",
      "What every standard builds on imports none of them.",
      { path: "^src/(security|delivery|http|store|prompts|web)/" },
      { path: "^src/standards/", pathNot: "^src/standards/kit/standard\\.ts$" },
    ),
    forbid(
      "live-mode-loads-no-sandbox",
      "Nothing that live mode is built from reaches the sandbox's code.",
      { path: "^src/cli/serve-live\\.ts$" },
      { path: "^src/sandbox/", reachable: true },
    ),
    forbid(
      "clients-stand-alone",
      "The third-party clients share no code with the server, so a mistake cannot agree with itself.",
      { path: "^src/client/" },
      { path: "^src/", pathNot: "^src/client/" },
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
