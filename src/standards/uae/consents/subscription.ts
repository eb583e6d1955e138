import type { JWK } from "jose";
import { Problem } from "../../../http/problem.ts";
import type { Client } from "../../../security/clients.ts";
import type { Host } from "../../kit/host.ts";
import type { Sender } from "../version.ts";
import type { Webhook } from "./record.ts";

const PATH = "Subscription.Webhook";

/** Checks what a client asks of its webhook, and returns the function that applies it. */
export async function changeSubscription(
  { services, client }: Sender,
  wanted: Partial<Webhook>,
): Promise<(before: Webhook | undefined) => Webhook> {
  const fault = wanted.Url && services.addresses.findFault(wanted.Url);
  if (fault) throw new Problem("malformed", fault, `${PATH}.Url`);
  if (wanted.IsActive !== false && !(await encryptionKeyOf(services, client))) {
    throw new Problem(
      "malformed",
      "needs an RSA key among the client's, to encrypt events to",
      PATH,
    );
  }
  return (before) => {
    const { Url = before?.Url, IsActive = before?.IsActive ?? true } = wanted;
    if (!Url) throw new Problem("missing", "is required", `${PATH}.Url`);
    return { Url, IsActive };
  };
}

/** The client's encryption key or, if it has none, its RSA signing key. */
export async function encryptionKeyOf(
  { clientKeys }: Host,
  client: Client,
): Promise<JWK | undefined> {
  const keys = (await clientKeys.of(client)).keys.filter(({ kty }) => kty === "RSA");
  return keys.find(({ use }) => use === "enc") ?? keys[0];
}
