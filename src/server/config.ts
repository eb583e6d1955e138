import { dirname, resolve } from "node:path";
import { Type } from "@sinclair/typebox";
import { CLOSED } from "../http/validation.ts";
import { StartupError } from "../store/startup-error.ts";
import { readDataFile } from "./data-file.ts";
import { type Config, flagOf, type SettingName, settings, variableOf } from "./settings.ts";

export type Given = Readonly<Partial<Record<SettingName | "config", string | number | boolean>>>;

const NAMES = Object.keys(settings) as SettingName[];

const ConfigFile = Type.Object(
  Object.fromEntries(NAMES.map((name) => [name, Type.Optional(Type.String())])),
  CLOSED,
);

/** A flag wins over a variable, which wins over the file, which wins over the default. */
export async function resolveConfig(flags: Given, env: NodeJS.ProcessEnv): Promise<Config> {
  const path = flags.config?.toString() ?? (env.PAYGLOT_CONFIG || undefined);
  const file = path === undefined ? {} : await readDataFile(path, ConfigFile);

  const read = (name: SettingName): unknown => {
    const { parse, expected, fallback } = settings[name];
    const sources = [
      { text: flags[name], where: flagOf(name), base: "." },
      { text: env[variableOf(name)] || undefined, where: variableOf(name), base: "." },
      { text: file[name], where: `${name} in ${path}`, base: dirname(path ?? ".") },
      { text: fallback, where: flagOf(name), base: "." },
    ];
    const source = sources.find(({ text }) => text !== undefined);
    if (!source) return undefined;
    const value = parse(String(source.text).trim(), resolve(source.base));
    // The value is not repeated, because it may hold a password.
    if (value === undefined) throw new StartupError(`${source.where} must be ${expected}`);
    return value;
  };
  return Object.fromEntries(NAMES.map((name) => [name, read(name)])) as unknown as Config;
}
