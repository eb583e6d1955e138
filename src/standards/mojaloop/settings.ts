import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createSecureContext } from "node:tls";
import { type Static, Type } from "@sinclair/typebox";
import { type AddressPolicy, ANY_ADDRESS } from "../../delivery/address.ts";
import type { TlsIdentity } from "../../delivery/sender.ts";
import { CLOSED, OneOf } from "../../http/validation.ts";
import type { Client, ClientSettings } from "../../security/clients.ts";
import { StartupError } from "../../store/startup-error.ts";
import type { Host } from "../kit/host.ts";
import type { ServerSetting } from "../kit/standard.ts";

/** The sandbox hub's second DFSP, and its auth service. */
export const OTHER_DFSP = "demobank";
export const AUTH_SERVICE = "centralauth";

const fspId = {
  placeholder: "id",
  expected: "up to 32 letters, digits, dots, dashes and underscores",
  parse: (text: string) => (/^[A-Za-z0-9][\w.-]{0,31}$/.test(text) ? text : undefined),
};

const file = {
  placeholder: "file",
  expected: "a path",
  parse: (text: string, base: string) => (text ? resolve(base, text) : undefined),
};

export const serverSettings: Record<string, ServerSetting> = {
  mojaloopDfspId: { ...fspId, fallback: "payglot", help: "this bank's id in a Mojaloop scheme" },
  mojaloopHubUrl: {
    placeholder: "url",
    expected: "an http or https URL without a query",
    parse: (text) => (findBaseFault(text) ? undefined : text),
    help: "an external Mojaloop switch to use instead of the sandbox's hub",
  },
  mojaloopHubId: {
    ...fspId,
    fallback: "hub",
    help: "the switch's id, which is also its client id",
  },
  mojaloopCert: { ...file, help: "the client certificate to show to that switch, in PEM" },
  mojaloopKey: { ...file, help: "that certificate's private key, in PEM" },
  mojaloopCa: { ...file, help: "the authority of the switch's own certificate, in PEM" },
  mojaloopAuthService: {
    ...fspId,
    help: `the Mojaloop auth service that verifies signatures, such as the sandbox's ${AUTH_SERVICE} (default: the bank itself)`,
  },
};

export interface Scheme {
  readonly dfspId: string;
  readonly hubId: string;
  readonly hubUrl?: string;
  readonly authService?: string;
  /** Whether this server is also the hub, with a second DFSP and an auth service. */
  readonly hasHub: boolean;
}

export function schemeOf({ setting, mode }: Host): Scheme {
  const hubUrl = setting("mojaloopHubUrl");
  const [dfspId, hubId] = [`${setting("mojaloopDfspId")}`, `${setting("mojaloopHubId")}`];
  const hasHub = mode === "sandbox" && hubUrl === undefined;
  const ids = [dfspId, hubId, ...(hasHub ? [OTHER_DFSP, AUTH_SERVICE] : [])];
  if (new Set(ids).size < ids.length) {
    throw new StartupError(
      `Mojaloop's participants need different ids, and have ${ids.join(", ")}`,
    );
  }
  return { dfspId, hubId, hubUrl, authService: setting("mojaloopAuthService"), hasHub };
}

export function readTlsIdentity({ setting }: Host): TlsIdentity | undefined {
  const paths = ["mojaloopCert", "mojaloopKey", "mojaloopCa"].map((name) => setting(name));
  if (!paths.some(Boolean)) return undefined;
  try {
    const [cert, key, ca] = paths.map((path) => path && readFileSync(path, "utf8"));
    if (!cert !== !key) throw new Error("a certificate and its key are given together");
    if (ca !== undefined) new X509Certificate(ca);
    createSecureContext({ cert, key });
    return { cert, key, ca };
  } catch (error) {
    const reason = (error as Error).message;
    throw new StartupError(
      `Cannot use --mojaloop-cert, --mojaloop-key and --mojaloop-ca: ${reason}`,
    );
  }
}

export const clientFields = {
  mojaloopCallbackUrl: Type.Unsafe<string>({
    type: ["string", "null"],
    minLength: 1,
    maxLength: 1500,
  }),
};

export const clientSettings = Type.Partial(
  Type.Object({
    role: OneOf(["pisp", "dfsp"]),
    signCallbacks: Type.Boolean(),
    fidoOrigins: Type.Array(Type.String({ minLength: 1, maxLength: 512 }), { maxItems: 50 }),
    fidoRpId: Type.String({ minLength: 1, maxLength: 253 }),
    requireUserVerification: Type.Boolean(),
  }),
  CLOSED,
);

export function settingsOf(client: Client | undefined): Static<typeof clientSettings> {
  return client?.settings.mojaloop ?? {};
}

export function callbackUrlOf(client: Client | undefined): string | undefined {
  return client?.settings.mojaloopCallbackUrl as string | undefined;
}

export function findClientFaults(
  { mojaloopCallbackUrl: url }: ClientSettings,
  addresses: AddressPolicy,
): Record<string, string | undefined> {
  return {
    mojaloopCallbackUrl: typeof url === "string" ? findBaseFault(url, addresses) : undefined,
  };
}

/** Paths are added to the end of such an address. */
function findBaseFault(address: string, addresses = ANY_ADDRESS): string | undefined {
  return /[?#]/.test(address) ? "must have no query or fragment" : addresses.findFault(address);
}
