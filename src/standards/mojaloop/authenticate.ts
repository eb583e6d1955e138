import type { IncomingMessage } from "node:http";
import { explained } from "../../http/explain.ts";
import { type Client, isStrict } from "../../security/clients.ts";
import { certificateOf } from "../../security/peer.ts";
import { AdmissionRefusal } from "../kit/admission/refusal.ts";
import type { Caller, VouchedCaller } from "../kit/admission/security.ts";
import type { Host } from "../kit/host.ts";
import type { Scheme } from "./settings.ts";
import { FspiopError, NOT_REGISTERED } from "./wire/errors.ts";
import { findSignatureFault, HUB_SIGNATURE, SIGNATURE, type Signable } from "./wire/jws.ts";

/** A request, as far as it shows who sent it. */
export interface Evidence extends Signable {
  readonly source: string;
  readonly raw: IncomingMessage;
}

/** At the sandbox's hub, the source is a client and proves that itself. */
export async function identifyClient(services: Host, evidence: Evidence): Promise<Caller> {
  const client = await services.clients.find(evidence.source);
  if (!client) throw new AdmissionRefusal("credentials_wrong", { message: NOT_REGISTERED });
  return {
    client,
    certificate: certificateOf(client, evidence.raw),
    prove: () => isSignedBy(services, client, SIGNATURE, evidence),
  };
}

/**
 * Behind an external switch, every message must come through the switch, which has authenticated
 * its source. The source's own signature is checked as well where its keys are registered.
 */
export async function identifyThroughSwitch(
  services: Host,
  { hubId }: Scheme,
  evidence: Evidence,
): Promise<Caller | VouchedCaller> {
  const [hub, source] = await Promise.all(
    [hubId, evidence.source].map((id) => services.clients.find(id)),
  );
  const isFromHub = hub
    ? !hub.settings.disabled &&
      (!isStrict(hub) ||
        certificateOf(hub, evidence.raw) ||
        (await isSignedBy(services, hub, HUB_SIGNATURE, evidence)))
    : services.mode === "sandbox";
  if (!isFromHub) {
    const message = "The request must come through the switch";
    throw new AdmissionRefusal("credentials_missing", { message });
  }
  if (!source) return { id: evidence.source };
  return {
    client: source,
    prove: () => isSignedBy(services, source, SIGNATURE, evidence).then(() => true),
  };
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
