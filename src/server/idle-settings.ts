import { standards } from "../standards/index.ts";
import { type Config, type SettingName, settings } from "./settings.ts";

interface Dependency {
  readonly names: readonly string[];
  readonly isIdle: (config: Config) => boolean;
  readonly when: string;
}

const LIVE_ONLY = Object.entries(settings).flatMap(([name, { help }]) =>
  help.startsWith("live:") ? [name] : [],
);

const DEPENDENCIES: readonly Dependency[] = [
  { names: LIVE_ONLY, isIdle: ({ mode }) => mode !== "live", when: "without --mode live" },
  {
    names: ["trafficLog"],
    isIdle: ({ mode, trafficLog }) => mode === "live" && trafficLog,
    when: "in live mode",
  },
  {
    names: ["demo"],
    isIdle: ({ demo, coreUrl }) => demo && coreUrl !== undefined,
    when: "with --core-url",
  },
  {
    names: ["codeWebhookSecret"],
    isIdle: ({ codeWebhookUrl }) => !codeWebhookUrl,
    when: "without --code-webhook-url",
  },
  {
    names: ["signInClientId", "signInClientSecret", "signInClaim", "signInAcr"],
    isIdle: ({ signInIssuer }) => !signInIssuer,
    when: "without --sign-in-issuer",
  },
  {
    names: ["clientCertHeader"],
    isIdle: ({ trustedProxies }) => !trustedProxies,
    when: "without --trusted-proxies",
  },
  {
    names: ["adminHost"],
    isIdle: ({ adminPort }) => adminPort === undefined,
    when: "without --admin-port",
  },
  { names: ["tracesPercent"], isIdle: ({ tracesUrl }) => !tracesUrl, when: "without --traces-url" },
  {
    names: ["coreToken", "coreTimeoutSeconds"],
    isIdle: ({ coreUrl }) => !coreUrl,
    when: "without --core-url",
  },
];

/** When the setting has no effect, in words, if the other settings leave it none. */
export function findIdleness(name: SettingName, config: Config): string | undefined {
  const own = DEPENDENCIES.find(({ names, isIdle }) => names.includes(name) && isIdle(config));
  const setting = (other: string): string | undefined => Reflect.get(config, other);
  const ofStandards = standards.map((each) => each.idleSettings?.(setting, config.mode)[name]);
  return own?.when ?? ofStandards.find(Boolean);
}
