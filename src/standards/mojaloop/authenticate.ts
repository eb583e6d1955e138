import type { IncomingMessage } from "node:http";
import { explained } from "../../http/explain.ts";
import { type Client, isStrict } from "../../security/clients.ts";
import { certificateOf, peerCertificate } from "../../security/peer.ts";
import type { Host } from "../kit/host.ts";
import type { Scheme } from "./settings.ts";
import { FspiopError } from "./wire/errors.ts";
import { findSignatureFault, HUB_SIGNATURE, SIGNATURE, type Signable } from "./wire/jws.ts";

/** A request, as far as it shows who sent it. */
export interface Evidence extends Signable {
  readonly source: string;
  readonly raw: IncomingMessage;
}

/** At the sandbox's hub, the source is a client and proves that itself. */
export async function authenticateClient(services: Host, evidence: Evidence): Promise<Client> {
  const client = await services.clients.findEnabled(evidence.source);
  if (!client) throw new FspiopError(401, ["3000", "FSPIOP-Source is not a registered client"]);
  const isSigned = await isSignedBy(services, client, SIGNATURE, evidence);
  if (isSigned || !isStrict(client) || certificateOf(client, evidence.raw)) return client;
  const error = new FspiopError(401, [
    "3105",
    "FSPIOP-Source must be proved by FSPIOP-Signature or a client certificate",
  ]);
  throw explained(error, {
    check: "FSPIOP-Source",
    expected: `a signature, or a certificate of ${client.settings.certificateSubject ?? "a registered subject"}`,
    arrived: peerCertificate(evidence.raw)?.subject ?? "neither",
  });
}

/**
 * Behind an external switch, every message must come through the switch, which has authenticated
 * its source. The source's own signature is checked as well where its keys are registered.
 */
export async function authenticateSwitch(
  services: Host,
  { hubId }: Scheme,
  evidence: Evidence,
): Promise<Client | undefined> {
  const [hub, source] = await Promise.all(
    [hubId, evidence.source].map((id) => services.clients.find(id)),
  );
  const isFromHub = hub
    ? !hub.settings.disabled &&
      (!isStrict(hub) ||
        certificateOf(hub, evidence.raw) ||
        (await isSignedBy(services, hub, HUB_SIGNATURE, evidence)))
    : services.mode === "sandbox";
  if (!isFromHub) throw new FspiopError(401, ["3000", "The request must come through the switch"]);
  if (source?.settings.disabled) throw new FspiopError(401, ["3000", "FSPIOP-Source is disabled"]);
  if (source) await isSignedBy(services, source, SIGNATURE, evidence);
  return source;
}

/** False without a signature or a key to check it with. A wrong signature is refused from anyone. */
async function isSignedBy(
  { clientKeys }: Host,
  client: Client,
  header: string,
  evidence: Evidence,
): Promise<boolean> {
  const value = evidence.headers[header];
  const { jwks, jwksUri } = client.settings;
  if (typeof value !== "string" || !(jwks || jwksUri)) return false;
  const mismatch = await findSignatureFault(value, evidence, await clientKeys.of(client));
  if (mismatch) {
    const error = new FspiopError(400, ["3105", "The signature is not valid"]);
    throw explained(error, {
      check: header === SIGNATURE ? "FSPIOP-Signature" : "The hub's signature",
      ...mismatch,
    });
  }
  return true;
}
