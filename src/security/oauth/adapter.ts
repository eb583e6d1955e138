import Provider, {
  type Adapter,
  type AdapterFactory,
  type AdapterPayload,
  errors,
} from "oidc-provider";
import { hasLapsed } from "../../engine/consents/consent.ts";
import { describeClient } from "./client-metadata.ts";
import { consentIdOf, type IssuerContext } from "./context.ts";
import type { RecordKey } from "./records.ts";

/** Gives `oidc-provider` its storage. Each check-then-use of the library is made atomic here. */
export function createAdapter(context: IssuerContext): AdapterFactory {
  return (kind) => ({ ...recordAdapter(context, kind), ...specialCases(context)[kind] });
}

function recordAdapter({ profile, records }: IssuerContext, kind: string): Adapter {
  const key = (id: string): RecordKey => ({ issuer: profile.name, kind, id });
  return {
    upsert: (id, payload, seconds) => records.save(key(id), payload, seconds ?? 0),
    find: (id) => records.find(key(id)) as Promise<AdapterPayload | undefined>,
    findByUid: async () => undefined,
    findByUserCode: async () => undefined,
    destroy: (id) => records.remove(key(id)),
    revokeByGrantId: (grantId) => records.removeGrant(grantId),
    async consume(id) {
      if (await records.consume(key(id))) return;
      const Refusal =
        kind === "PushedAuthorizationRequest" ? errors.InvalidRequestUri : errors.InvalidGrant;
      throw new Refusal("it has been used already");
    },
  };
}

function specialCases(context: IssuerContext): Record<string, Partial<Adapter>> {
  const { profile, records, engine } = context;
  return {
    Client: { find: (id) => describeClient(context, id, Provider.ctx) },
    // No sign-in is remembered: each authorisation needs the customer's two factors again.
    Session: { upsert: async () => {}, find: async () => undefined, destroy: async () => {} },
    // Codes, refresh tokens and introspection all go through their grant, so they end with the consent.
    Grant: {
      async find(id) {
        const consent = await engine.read.find("consent", consentIdOf(id));
        if (!consent || hasLapsed(consent, engine.clock.now())) return undefined;
        return recordAdapter(context, "Grant").find(id);
      },
    },
    ReplayDetection: {
      find: async () => undefined,
      async upsert(id, _payload, seconds = 0) {
        if (await records.saveOnce({ issuer: profile.name, kind: "ReplayDetection", id }, seconds))
          return;
        throw new errors.InvalidClientAuth("the assertion has been used already");
      },
    },
  };
}
