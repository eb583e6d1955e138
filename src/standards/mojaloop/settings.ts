import { type Static, Type } from "@sinclair/typebox";
import { type AddressPolicy, ANY_ADDRESS } from "../../delivery/address.ts";
import { CLOSED, OneOf } from "../../http/validation.ts";
import type { Client, ClientSettings } from "../../security/clients.ts";
import type { ServerSetting, Services } from "../standard.ts";

/** The sandbox hub's second DFSP, and its auth service. */
export const OTHER_DFSP = "demobank";
export const AUTH_SERVICE = "centralauth";

const fspId = {
  placeholder: "id",
  expected: "up to 32 letters, digits, dots, dashes and underscores",
  parse: (text: string) => (/^[A-Za-z0-9][\w.-]{0,31}$/.test(text) ? text : undefined),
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

export function schemeOf({ setting, mode }: Services): Scheme {
  const hubUrl = setting("mojaloopHubUrl");
  return {
    dfspId: `${setting("mojaloopDfspId")}`,
    hubId: `${setting("mojaloopHubId")}`,
    hubUrl,
    authService: setting("mojaloopAuthService"),
    hasHub: mode === "sandbox" && hubUrl === undefined,
  };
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
