import { isIP } from "node:net";
import { resolve } from "node:path";
import { standards } from "../standards/index.ts";

export const DEFAULT_TLS_PORT = 8443;

export interface Config {
  readonly mode: string;
  readonly port: number;
  /** Undefined when the user chose none: then a taken default gives way to a free port. */
  readonly tlsPort: number | undefined;
  readonly host: string;
  readonly publicUrl: string | undefined;
  readonly publicTlsUrl: string | undefined;
  readonly tlsCert: string | undefined;
  readonly tlsKey: string | undefined;
  readonly clientCa: string | undefined;
  readonly adminToken: string | undefined;
  readonly masterKey: string | undefined;
  readonly otherMasterKey: string | undefined;
  readonly codeWebhookUrl: string | undefined;
  readonly codeWebhookSecret: string | undefined;
  readonly data: string;
  readonly databaseUrl: string | undefined;
  readonly seed: string | undefined;
  readonly demo: boolean;
  readonly trafficLog: boolean;
  readonly timeZone: string;
  readonly tariff: string | undefined;
  readonly rails: string;
  readonly coreUrl: string | undefined;
  readonly coreToken: string | undefined;
  readonly coreTimeoutSeconds: number;
  readonly approvalSeconds: number;
  readonly holdSeconds: number;
  readonly callbackTimeoutSeconds: number;
  readonly callbackAttempts: number;
  readonly logLevel: string;
}

export type SettingName = keyof Config;

interface ValueType<T> {
  /** What stands for the value in the help text. */
  readonly placeholder: string;
  readonly expected: string;
  /** Returns undefined for text that is not a value. Paths are relative to `base`. */
  parse(text: string, base: string): T | undefined;
}

interface Setting<T> extends ValueType<T> {
  readonly help: string;
  readonly fallback?: string;
  /** Takes the place of `fallback` in live mode. */
  readonly liveFallback?: string;
  /** Comes from its variable or from a file, never from a flag, which the process list would show. */
  readonly isSecret?: boolean;
}

const YEAR_SECONDS = 366 * 86_400;

function whole(min: number, max: number, placeholder = "number"): ValueType<number> {
  return {
    placeholder,
    expected: `a whole number from ${min} to ${max}`,
    parse: (text) => (/^\d+$/.test(text) && min <= +text && +text <= max ? +text : undefined),
  };
}

function text(
  placeholder: string,
  expected: string,
  isValid: (value: string) => boolean,
): ValueType<string> {
  return { placeholder, expected, parse: (value) => (isValid(value) ? value : undefined) };
}

function path(placeholder: string): ValueType<string> {
  return {
    placeholder,
    expected: "a path",
    parse: (value, base) => (value ? resolve(base, value) : undefined),
  };
}

const onOrOff: ValueType<boolean> = {
  placeholder: "true|false",
  expected: "true or false",
  parse(value) {
    if (/^(true|yes|on|1)$/i.test(value)) return true;
    return /^(false|no|off|0)$/i.test(value) ? false : undefined;
  },
};

const origin: ValueType<string> = {
  placeholder: "url",
  expected: "an address without a path, such as https://bank.example",
  parse(value) {
    const url = /^https?:/.test(value) && URL.canParse(value) ? new URL(value) : undefined;
    return url && url.href === `${url.origin}/` ? url.origin : undefined;
  },
};

const secret = {
  ...text("file", "at least 32 characters without spaces", (value) =>
    /^[!-~]{32,512}$/.test(value),
  ),
  isSecret: true,
};

const providerUrl = text("url", "an https address, or an http one on this machine", isProviderUrl);

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];

export const settings: { readonly [Name in SettingName]: Setting<Config[Name]> } = {
  mode: {
    ...text("sandbox|live", "sandbox or live", (mode) => /^(sandbox|live)$/.test(mode)),
    fallback: "sandbox",
    help: "whether to play a bank or to stand in front of real accounts",
  },
  port: { ...whole(0, 65_535, "port"), fallback: "8080", help: "HTTP port; 0 picks a free one" },
  tlsPort: {
    ...whole(0, 65_535, "port"),
    help: `HTTPS port; 0 picks a free one (default: ${DEFAULT_TLS_PORT}, or a free one if that is taken)`,
  },
  host: {
    ...text(
      "address",
      "an IP address or a host name",
      (host) => isIP(host) > 0 || /^[\w.-]+$/.test(host),
    ),
    fallback: "127.0.0.1",
    help: "address to listen on",
  },
  publicUrl: { ...origin, help: "where clients and customers reach the server, if not at --host" },
  publicTlsUrl: { ...origin, help: "the same for requests with a client certificate" },
  tlsCert: { ...path("file"), help: "live: the server's certificate and its chain, in PEM" },
  tlsKey: { ...path("file"), help: "live: the certificate's private key, in PEM" },
  clientCa: {
    ...path("file"),
    help: "live: the authorities that issue clients' certificates, in PEM",
  },
  adminToken: { ...secret, help: "live: the bearer token of the admin routes" },
  masterKey: { ...secret, help: "live: encrypts private keys and other secrets in the database" },
  otherMasterKey: { ...secret, help: "live: a second master key that only decrypts, for rotation" },
  codeWebhookUrl: {
    ...providerUrl,
    help: "live: where one-time codes go, to be sent to customers",
  },
  codeWebhookSecret: { ...secret, help: "live: signs the requests to the code webhook" },
  data: { ...path("dir"), fallback: ".payglot", help: "folder for the database and credentials" },
  databaseUrl: {
    ...text(
      "url",
      "a URL such as postgres://user:password@host/database, with special characters percent-encoded",
      isDatabaseUrl,
    ),
    help: "a PostgreSQL 15+ database to use instead of the embedded one",
  },
  seed: { ...path("file"), help: "JSON or YAML file of customers, bills and clients to add" },
  demo: { ...onOrOff, fallback: "true", help: "whether to add the demo customers" },
  trafficLog: {
    ...onOrOff,
    fallback: "true",
    help: "sandbox: whether to keep the latest messages for the console",
  },
  timeZone: {
    ...text("zone", "an IANA time zone such as Africa/Kigali", isTimeZone),
    fallback: "UTC",
    help: "where days, weeks and months begin",
  },
  tariff: { ...path("file"), help: "JSON or YAML file of fees and exchange rates" },
  rails: {
    ...text("instant|reported", "instant or reported", (rails) =>
      /^(instant|reported)$/.test(rails),
    ),
    fallback: "instant",
    liveFallback: "reported",
    help: "whether payments to other banks settle at once or when their outcome is reported",
  },
  coreUrl: {
    ...providerUrl,
    help: "the provider's core, which then holds the accounts",
  },
  coreToken: { ...secret, help: "the bearer token that the core expects" },
  coreTimeoutSeconds: { ...whole(1, 20), fallback: "5", help: "how long the core has to answer" },
  approvalSeconds: {
    ...whole(1, YEAR_SECONDS),
    fallback: "900",
    help: "how long a customer has to approve",
  },
  holdSeconds: {
    ...whole(1, YEAR_SECONDS),
    fallback: "86400",
    help: "how long an unconfirmed payment holds money",
  },
  // The upper bound keeps a killed process's deliveries from waiting 30 seconds for their leases.
  callbackTimeoutSeconds: {
    ...whole(1, 20),
    fallback: "10",
    help: "how long a receiver has to answer",
  },
  callbackAttempts: {
    ...whole(1, 1000),
    fallback: "40",
    help: "attempts before a callback is given up",
  },
  ...Object.fromEntries(standards.flatMap((each) => Object.entries(each.serverSettings ?? {}))),
  logLevel: {
    ...text("level", `one of ${LOG_LEVELS.join(", ")}`, (level) => LOG_LEVELS.includes(level)),
    fallback: "info",
    help: LOG_LEVELS.join(", "),
  },
};

/** The setting's key among flags and in the settings file. A secret's key names a file. */
export function keyOf(name: SettingName): string {
  return settings[name].isSecret ? `${name}File` : name;
}

export function flagOf(name: SettingName): string {
  return `--${keyOf(name).replace(/[A-Z]/g, "-$&").toLowerCase()}`;
}

export function variableOf(name: SettingName): string {
  return `PAYGLOT_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

function isTimeZone(timeZone: string): boolean {
  try {
    return timeZone === "UTC" || Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** The host may be left out, as it is for a socket: `postgres://user@/bank?host=/run/postgresql`. */
function isDatabaseUrl(url: string): boolean {
  return /^postgres(ql)?:\/\/[^#]*$/.test(url) && URL.canParse(url.replace("@/", "@localhost/"));
}

function isProviderUrl(url: string): boolean {
  const start = /^(https:\/\/[^/@]+|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?)(\/|$)/;
  return start.test(url) && !/[?#]/.test(url) && URL.canParse(url);
}
