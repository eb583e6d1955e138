import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

// Required, because importing it makes Node scan its 9 MB for export names.
const ts = createRequire(import.meta.url)("typescript");

/** Deep enough for `UkClient.payments.pay()` and `Sandbox.clock.advance()`. */
const MAX_DEPTH = 2;

/** What a user can import from the built package at `root`: values, types and their methods. */
export async function listExports(root, load) {
  const { name, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = Object.entries(exports).filter(([, file]) => file.endsWith(".js"));
  const typesOf = (file) => join(root, file.replace(/\.js$/, ".d.ts"));
  // Neither the standard library nor a dependency is read, so every member found is the package's.
  const options = { noLib: true, types: [], module: ts.ModuleKind.NodeNext };
  const host = ts.createCompilerHost(options);
  host.fileExists = (file) => !file.includes("/node_modules/") && ts.sys.fileExists(file);
  const files = entries.map(([, file]) => typesOf(file));
  const program = ts.createProgram(files, options, host);
  const checker = program.getTypeChecker();

  const lines = [];
  for (const [subpath, file] of entries) {
    const values = Object.keys(await load(file.replace("./dist/", "")));
    const module = checker.getSymbolAtLocation(program.getSourceFile(typesOf(file)));
    const offered = [...values.map((value) => `value ${value}`), ...namesIn(checker, module)];
    lines.push(...offered.map((each) => `${name}${subpath.slice(1)}: ${each}`));
  }
  return lines;
}

function namesIn(checker, module, prefix = "") {
  return checker.getExportsOfModule(module).flatMap((exported) => {
    const name = prefix + exported.name;
    const isAlias = exported.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
    if (symbol.flags & ts.SymbolFlags.Module) return namesIn(checker, symbol, `${name}.`);
    if (!(symbol.flags & ts.SymbolFlags.Type)) return [];
    const types = [checker.getDeclaredTypeOfSymbol(symbol)];
    // The class itself has the static methods.
    if (symbol.flags & ts.SymbolFlags.Class) types.push(checker.getTypeOfSymbol(symbol));
    return [`type ${name}`, ...types.flatMap((type) => methodsOf(checker, type, name, MAX_DEPTH))];
  });
}

function methodsOf(checker, type, owner, depth) {
  if (depth === 0) return [];
  return type.getProperties().flatMap((member) => {
    if (!isPublic(member)) return [];
    const [name, memberType] = [`${owner}.${member.name}`, checker.getTypeOfSymbol(member)];
    const isMethod = memberType.getCallSignatures().length > 0;
    return isMethod ? `method ${name}` : methodsOf(checker, memberType, name, depth - 1);
  });
}

function isPublic({ valueDeclaration: declaration }) {
  const hidden = ts.ModifierFlags.NonPublicAccessibilityModifier;
  return declaration && !(ts.getCombinedModifierFlags(declaration) & hidden);
}
