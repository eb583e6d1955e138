import type { AddressPolicy } from "../delivery/address.ts";
import type { Reader } from "../engine/storage.ts";
import { Problem } from "../http/problem.ts";
import { findKeySetFault } from "../security/client-keys.ts";
import type { ClientSettings } from "../security/clients.ts";
import { findRedirectFault } from "../security/redirects.ts";
import type { Standard } from "../standards/kit/standard.ts";

export interface ClientChecking {
  readonly engine: { readonly read: Reader };
  readonly addresses: AddressPolicy;
  readonly standards: readonly Standard[];
}

/** What a schema cannot say about a client. `prefix` goes before the name of any field at fault. */
export async function checkClientSettings(
  { engine: { read }, addresses, standards }: ClientChecking,
  settings: ClientSettings,
  prefix: string,
): Promise<void> {
  const { customerId, redirectUris = [], jwks, jwksUri, backchannelNotificationUrl } = settings;
  const faults = {
    customerId: customerId && !(await read.find("customer", customerId)) && "matches no customer",
    jwks: jwks && findKeySetFault(jwks),
    jwksUri: jwksUri && addresses.findFault(jwksUri),
    backchannelNotificationUrl:
      backchannelNotificationUrl && addresses.findFault(backchannelNotificationUrl),
    ...Object.fromEntries(
      redirectUris.map((uri, index) => [`redirectUris[${index}]`, findRedirectFault(uri)]),
    ),
    ...Object.fromEntries(
      standards.flatMap((each) =>
        Object.entries(each.findClientFaults?.(settings, addresses) ?? {}),
      ),
    ),
  };
  for (const [field, fault] of Object.entries(faults)) {
    if (fault) throw new Problem("malformed", fault, prefix + field);
  }
}
