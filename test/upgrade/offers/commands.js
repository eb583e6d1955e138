import { createRequire } from "node:module";
import { join } from "node:path";

/** Each command of the CLI with its arguments, and each of its flags. */
export async function listCommands(root, load) {
  // The CLI is stopped just before it reads its arguments. Running `--help` for each command
  // instead would take a second each.
  const { prototype } = createRequire(join(root, "package.json"))("commander").Command;
  const { parseAsync } = prototype;
  let program;
  prototype.parseAsync = async function capture() {
    program = this;
  };
  try {
    await load("cli/main.js");
  } finally {
    prototype.parseAsync = parseAsync;
  }
  return describe(program, program.name());
}

function describe(command, words) {
  const flags = command.options.flatMap(({ short, long, required, variadic }) => {
    const value = variadic ? " VALUE..." : required ? " VALUE" : "";
    return [short, long].filter(Boolean).map((flag) => `${words} ${flag}${value}`);
  });
  return [
    words,
    ...command.registeredArguments.map((_, index) => `${words} ARGUMENT${index + 1}`),
    ...flags,
    ...command.commands.flatMap((each) => describe(each, `${words} ${each.name()}`)),
  ];
}
