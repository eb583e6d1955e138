import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { Type } from "@sinclair/typebox";
import { CLOSED } from "../http/validation.ts";
import { StartupError } from "../store/startup-error.ts";
import { decodeText, readDataFile } from "./data-file.ts";
import { findIdleness } from "./idle-settings.ts";
import { type Config, flagOf, keyOf, type SettingName, settings, variableOf } from "./settings.ts";
import { checkVariables, readVariable } from "./variables.ts";

export type Given = Readonly<Record<string, unknown>>;

interface Source {
  readonly text: unknown;
  readonly where: string;
  /** What paths are relative to. */
  readonly base?: string;
  /** Whether `text` names a file that holds the value. */
  readonly isPath?: boolean;
}

interface Resolved {
  readonly config: Config;
  /** Where each setting that is not at its default was given. */
  readonly places: ReadonlyMap<SettingName, string>;
  readonly warnings: readonly string[];
}

const NAMES = Object.keys(settings) as SettingName[];

// As text, a list has its items separated by commas, which is how flags and variables give one.
const TextOrList = Type.Unsafe<string | string[]>({
  type: ["string", "array"],
  items: Type.String(),
});

const ConfigFile = Type.Object(
  Object.fromEntries(NAMES.map((name) => [keyOf(name), Type.Optional(TextOrList)])),
  CLOSED,
);

/** A flag wins over a variable, which wins over the file, which wins over the default. */
export async function resolveConfig(flags: Given, env: NodeJS.ProcessEnv): Promise<Config> {
  return (await readSources(flags, env)).config;
}

/**
 * Also looks for settings that the others leave without effect. Such a flag stops the start. A
 * variable or a file may be shared by servers in different modes, so there it gives a warning.
 */
export async function resolveServerConfig(
  flags: Given,
  env: NodeJS.ProcessEnv,
): Promise<Pick<Resolved, "config" | "warnings">> {
  const { config, places, warnings } = await readSources(flags, env);
  const idle = [...places].flatMap(([name, where]) => {
    const when = findIdleness(name, config);
    if (when && where === flagOf(name)) throw new StartupError(`${where} has no effect ${when}`);
    return when ? [`${where} has no effect ${when}`] : [];
  });
  return { config, warnings: [...warnings, ...idle] };
}

async function readSources(flags: Given, env: NodeJS.ProcessEnv): Promise<Resolved> {
  const path = flags.config?.toString() ?? (env.PAYGLOT_CONFIG || undefined);
  const file = path === undefined ? {} : await readDataFile(path, ConfigFile);

  const places = new Map<SettingName, string>();
  const read = async (name: SettingName, mode?: unknown): Promise<unknown> => {
    const { parse, expected, fallback, liveFallback, isSecret } = settings[name];
    const [key, flag, variable] = [keyOf(name), flagOf(name), variableOf(name)];
    const sources: Source[] = [
      { text: flags[key], where: flag, isPath: isSecret },
      { text: readVariable(env, variable), where: variable },
      {
        text: (isSecret && env[`${variable}_FILE`]) || undefined,
        where: `${variable}_FILE`,
        isPath: true,
      },
      { text: file[key], where: `${key} in ${path}`, base: dirname(path ?? "."), isPath: isSecret },
      { text: (mode === "live" ? liveFallback : undefined) ?? fallback, where: flag },
    ];
    const source = sources.find(({ text }) => text !== undefined);
    if (!source) return undefined;
    if (source !== sources.at(-1)) places.set(name, source.where);
    const text = source.isPath ? await readSecret(source) : String(source.text);
    const value = parse(text.trim(), resolve(source.base ?? "."));
    // The value is not repeated, because it may hold a password.
    if (value !== undefined) return value;
    throw new StartupError(
      `${source.where} must ${source.isPath ? "name a file of" : "be"} ${expected}`,
    );
  };
  const config: Record<string, unknown> = { mode: await read("mode") };
  for (const name of NAMES) config[name] = await read(name, config.mode);
  const warnings = checkVariables(env, (name) =>
    name === "config" ? path !== undefined : places.has(name),
  );
  return { config: config as unknown as Config, places, warnings };
}

/** The path is not repeated either: the secret itself may have been typed in its place. */
async function readSecret({ text, base = ".", where }: Source): Promise<string> {
  try {
    return decodeText(await readFile(resolve(base, String(text))));
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code ?? (error as Error).message;
    throw new StartupError(`Cannot read the file that ${where} names (${reason})`);
  }
}
