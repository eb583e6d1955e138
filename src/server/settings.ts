import { type BankCode, parseBankCode } from "../engine/accounts/bank-codes.ts";
import { standards } from "../standards/index.ts";
import {
  hostName,
  isDatabaseUrl,
  isNetwork,
  isTimeZone,
  list,
  onOrOff,
  origin,
  path,
  providerUrl,
  secret,
  text,
  type ValueType,
  whole,
  word,
} from "./setting-values.ts";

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
  readonly trustedProxies: readonly string[] | undefined;
  readonly clientCertHeader: string;
  readonly outboundAllow: readonly string[] | undefined;
  readonly signInIssuer: string | undefined;
  readonly signInClientId: string | undefined;
  readonly signInClientSecret: string | undefined;
  readonly signInClaim: string;
  readonly signInAcr: readonly string[] | undefined;
  readonly adminPort: number | undefined;
  readonly adminHost: string;
  readonly workers: number;
  readonly requestsPerMinute: number | undefined;
  readonly maxRequestsInFlight: number;
  readonly retentionDays: number;
  readonly metrics: boolean;
  readonly tracesUrl: string | undefined;
  readonly tracesPercent: number;
  readonly requestLog: boolean;
  readonly data: string;
  readonly databaseUrl: string | undefined;
  readonly seed: string | undefined;
  readonly demo: boolean;
  readonly trafficLog: boolean;
  readonly timeZone: string;
  readonly tariff: string | undefined;
  readonly bankCodes: readonly BankCode[] | undefined;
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

interface Setting<T> extends ValueType<T> {
  readonly help: string;
  readonly fallback?: string;
  /** Takes the place of `fallback` in live mode. */
  readonly liveFallback?: string;
  /** Comes from its variable or from a file, never from a flag, which the process list would show. */
  readonly isSecret?: boolean;
}

const YEAR_SECONDS = 366 * 86_400;

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];

const bankCodeList = list(
  "codes",
  "codes such as swiftbic:BANKGB2L, sortcode:40-00-04, iban:DE37040044 or institution:mybank",
  (entry) => parseBankCode(entry) !== undefined,
);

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
    ...hostName,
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
  trustedProxies: {
    ...list("addresses", "IP addresses or CIDR ranges", isNetwork),
    help: "live: the proxies that end TLS, and are believed about client certificates",
  },
  clientCertHeader: {
    placeholder: "name",
    expected: "the name of a header",
    parse: (name) => (/^[\w-]+$/.test(name) ? name.toLowerCase() : undefined),
    fallback: "client-cert",
    help: "live: the header in which a trusted proxy forwards the certificate",
  },
  outboundAllow: {
    ...list(
      "hosts",
      "host names, IP addresses or CIDR ranges",
      (entry) => isNetwork(entry) || /^[\w.-]*[a-z][\w.-]*$/i.test(entry),
    ),
    help: "live: where callbacks and clients' keys may be private or on plain HTTP",
  },
  signInIssuer: { ...providerUrl, help: "live: the OpenID provider at which customers sign in" },
  signInClientId: { ...word("id"), help: "live: Payglot's client id at that provider" },
  signInClientSecret: {
    ...text("file", "at least 16 characters without spaces", (value) =>
      /^[!-~]{16,512}$/.test(value),
    ),
    isSecret: true,
    help: "live: Payglot's client secret at that provider",
  },
  signInClaim: {
    ...word("claim"),
    fallback: "sub",
    help: "live: the claim that holds the customer's id",
  },
  signInAcr: {
    ...list("values", "acr values", () => true),
    help: "live: the levels of authentication to ask for and accept",
  },
  adminPort: {
    ...whole(0, 65_535, "port"),
    help: "a port of their own for the admin routes and metrics",
  },
  adminHost: { ...hostName, fallback: "127.0.0.1", help: "address of the admin port" },
  workers: { ...whole(1, 64), fallback: "1", help: "processes that share the ports" },
  requestsPerMinute: {
    ...whole(1, 1e9),
    liveFallback: "60000",
    help: "the limit of a client that has none of its own (default: 60000 in live mode)",
  },
  maxRequestsInFlight: {
    ...whole(1, 1e6),
    fallback: "2000",
    help: "requests that one process works on before it turns more away",
  },
  retentionDays: {
    ...whole(1, 3660),
    fallback: "90",
    help: "how long idempotency keys and the delivery log are kept",
  },
  metrics: {
    ...onOrOff,
    fallback: "false",
    help: "whether to serve Prometheus metrics at /metrics",
  },
  tracesUrl: {
    ...text(
      "url",
      "an address such as http://localhost:4318/v1/traces",
      (url) => /^https?:/.test(url) && URL.canParse(url),
    ),
    help: "an OTLP/HTTP collector for OpenTelemetry traces",
  },
  tracesPercent: { ...whole(0, 100), fallback: "100", help: "the share of traces to send" },
  requestLog: {
    ...onOrOff,
    fallback: "false",
    liveFallback: "true",
    help: "whether to log each request and callback; in live mode, true",
  },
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
  demo: {
    ...onOrOff,
    fallback: "true",
    liveFallback: "false",
    help: "whether to add the demo customers",
  },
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
  bankCodes: {
    ...bankCodeList,
    parse: (value, base) =>
      bankCodeList.parse(value, base)?.flatMap((entry) => parseBankCode(entry) ?? []),
    help: "this bank's own BICs, sort codes, IBAN bank codes and other ids (default: those on its accounts)",
  },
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
