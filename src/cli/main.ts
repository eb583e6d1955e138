import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { flagOf, type SettingName, settings } from "../server/settings.ts";
import { StartupError } from "../store/startup-error.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

function withSettings(command: Command, names: readonly SettingName[]): Command {
  for (const name of names) {
    const { placeholder, help, fallback } = settings[name];
    const description = fallback === undefined ? help : `${help} (default: ${fallback})`;
    command.addOption(new Option(`${flagOf(name)} <${placeholder}>`, description));
  }
  return command
    .option("--config <file>", "JSON or YAML file of these settings")
    .addHelpText(
      "after",
      "\nEach flag is also a variable: --database-url is PAYGLOT_DATABASE_URL.",
    );
}

const program = new Command("payglot")
  .description("A server for third-party payments with consent")
  .version(version)
  .showSuggestionAfterError(false);

// Each command is loaded when it is run, so that --help answers at once.
withSettings(program.command("serve"), Object.keys(settings) as SettingName[])
  .description("run the server")
  .action(async (flags) => (await import("./serve.ts")).serve(flags));

withSettings(program.command("verify"), ["data", "databaseUrl"])
  .description("check that the books add up, whether or not the server is running")
  .action(async (flags) => (await import("./verify.ts")).verify(flags));

withSettings(program.command("client").description("manage third parties").command("add"), [
  "data",
  "databaseUrl",
])
  .description("register a third party, and write its secrets, keys and certificate")
  .option("--name <name>", "the name that customers see")
  .option("--id <id>", "its client id (default: a random one)")
  .option("--role <role...>", "payments or funds-confirmation (default: both)")
  .option("--redirect-uri <url...>", "where customers are sent back to")
  .option("--relaxed", "let it work without its certificate")
  .option("--out <dir>", "folder for its files (default: clients/ID in the data folder)")
  .action(async (flags) => (await import("./client.ts")).addClient(flags));

withSettings(program.command("check-core"), ["coreToken", "coreTimeoutSeconds"])
  .description("test a provider's core against the contract; it moves a small amount and back")
  .argument("<url>", "the core's address")
  .option("--payer <type:value>", "a test account with money, such as msisdn:+447700900001")
  .option("--payee <type:value>", "another test account in the same currency")
  .action(async (url, flags) => (await import("./check-core.ts")).checkCore(url, flags));

program
  .command("demo")
  .argument("[standard]", "the standard to show; all of them when left out")
  .description("play a standard's flow against a temporary server")
  .action(async (standard) => (await import("./demo.ts")).demo(standard));

// A reader that has gone away, as with `| head`, must not stop the server half-way.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  const isExplained = error instanceof StartupError || (error as Error).name === "StorageError";
  const isFromSystem = (error as NodeJS.ErrnoException).syscall !== undefined;
  const { message, stack } = error as Error;
  console.error(
    `payglot: ${isExplained || isFromSystem ? message.replace(/\s*\n\s*/g, " ") : stack}`,
  );
  process.exitCode = 1;
}
