import { StartupError } from "../store/startup-error.ts";
import { type SettingName, settings, variableOf } from "./settings.ts";
import { misspeltName } from "./spelling.ts";

const PREFIX = /^PAYGLOT_/i;

// Kubernetes sets these for each service whose name begins with "payglot", and Docker for each link.
const INJECTED_NAME = /_(SERVICE_(HOST|PORT(_\w+)?)|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?|ENV_\w+|NAME)$/;
const INJECTED_ADDRESS = /^(tcp|udp|sctp):\/\//;

/** A variable's value. An empty one sets nothing, nor does Kubernetes' `PAYGLOT_PORT=tcp://...`. */
export function readVariable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const value = env[name];
  return !value || (name.endsWith("_PORT") && INJECTED_ADDRESS.test(value)) ? undefined : value;
}

/**
 * Throws for a misspelt variable whose setting is not given in another way. Any other unknown one
 * may belong to the user's own scripts, so it is only returned, as a warning.
 */
export function checkVariables(
  env: NodeJS.ProcessEnv,
  isGiven: (name: SettingName | "config") => boolean,
): string[] {
  const known = new Map<string, SettingName | "config">([["CONFIG", "config"]]);
  for (const name of Object.keys(settings) as SettingName[]) {
    const variable = variableOf(name).replace(PREFIX, "");
    known.set(variable, name);
    if (settings[name].isSecret) known.set(`${variable}_FILE`, name);
  }
  const isRead = (variable: string): boolean =>
    known.has(variable.replace(PREFIX, "")) && variable === variable.toUpperCase();
  return Object.keys(env)
    .filter((variable) => PREFIX.test(variable) && readVariable(env, variable) !== undefined)
    .filter((variable) => !isRead(variable) && !INJECTED_NAME.test(variable))
    .map((variable) => {
      const typed = variable.replace(PREFIX, "");
      const names = [...known.keys()];
      const meant = misspeltName(typed, names) ?? misspeltName(typed.replace(/_FILE$/, ""), names);
      const setting = known.get(meant ?? "");
      if (setting === undefined || isGiven(setting)) return `${variable} is not a setting`;
      throw new StartupError(`${variable} is not a setting: did you mean PAYGLOT_${meant}?`);
    });
}
