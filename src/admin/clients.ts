import { randomBytes } from "node:crypto";
import { type TUnsafe, Type } from "@sinclair/typebox";
import { isObject } from "../engine/details.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import {
  CLIENT_ID_PATTERN,
  type Client,
  type ClientCredentials,
  type ClientSettings,
  ROLES,
} from "../security/clients.ts";
import { newSecret } from "../security/secrets.ts";
import type { Standard } from "../standards/kit/standard.ts";
import { type ClientChecking, checkClientSettings } from "./client-checks.ts";
import { CustomerId, Name } from "./fields.ts";
import type { AdminServices } from "./services.ts";

export type ClientInput = Partial<ClientCredentials> & ClientSettings;

/** What it takes to register a client. */
export type Registrar = Pick<AdminServices, "clients"> & ClientChecking;

const ClientId = Type.String({
  pattern: CLIENT_ID_PATTERN,
  description: "up to 64 letters, digits, dots, dashes and underscores",
});

// Secrets are hashed without stretching, so a chosen one has to be long.
const Secret = Type.String({
  pattern: "^[!-~]{16,256}$",
  description: "16 to 256 ASCII characters without spaces",
});

const Address = Type.String({ minLength: 1, maxLength: 2000 });

const params = Type.Object({ id: Name });

/** A client's fields. `required` names those that must be there. */
export function clientSchema(
  standards: readonly Standard[],
  required: (keyof ClientCredentials)[] = [],
): TUnsafe<ClientInput> {
  const properties = {
    clientId: ClientId,
    clientSecret: Secret,
    apiKey: Secret,
    name: Name,
    disabled: Type.Boolean(),
    trustedChannel: Type.Boolean(),
    customerId: { ...CustomerId, type: ["string", "null"] },
    allowDuplicateFiles: Type.Boolean(),
    requireApiKey: Type.Boolean(),
    requestsPerMinute: { type: ["integer", "null"], minimum: 1 },
    roles: Type.Array(OneOf(ROLES), { uniqueItems: true }),
    strict: Type.Boolean(),
    redirectUris: Type.Array(Address, { maxItems: 50 }),
    jwks: { type: ["object", "null"] },
    jwksUri: { ...Address, type: ["string", "null"] },
    certificateSubject: { ...Address, type: ["string", "null"] },
    backchannelNotificationUrl: { ...Address, type: ["string", "null"] },
    ...Object.fromEntries(standards.map(({ name, clientSettings }) => [name, clientSettings])),
    ...Object.fromEntries(standards.flatMap((each) => Object.entries(each.clientFields ?? {}))),
  };
  return Type.Unsafe<ClientInput>({ type: "object", properties, required, ...CLOSED });
}

export function clientRoutes(app: App, services: AdminServices): void {
  const body = clientSchema(services.standards);

  app.post(
    "/admin/clients",
    { schema: { summary: "Register a client", body } },
    async (request, reply) => {
      const registered = await registerClient(services, request.body, "");
      if (!registered) throw new Problem("conflict", "is taken", "clientId");
      reply.code(201);
      return registered;
    },
  );

  app.get("/admin/clients/:id", { schema: { summary: "Read a client", params } }, async (request) =>
    renderClient(await services.clients.find(request.params.id)),
  );

  app.patch(
    "/admin/clients/:id",
    { schema: { summary: "Change a client", params, body } },
    async (request) => {
      const { id } = request.params;
      const { clientId = id, clientSecret, apiKey, ...change } = request.body;
      if (clientId !== id) throw new Problem("malformed", "cannot be changed", "clientId");
      await checkClientSettings(services, change, "");
      const secrets = { clientSecret, apiKey };
      return renderClient(await services.clients.change(id, secrets, (old) => merge(old, change)));
    },
  );
}

export function newClientId(): string {
  return `client-${randomBytes(6).toString("hex")}`;
}

/** Returns the client with its secrets, which are never shown again; undefined if its id is taken. */
export async function registerClient(
  services: Registrar,
  input: ClientInput,
  prefix: string,
): Promise<ClientCredentials | undefined> {
  const {
    clientId = newClientId(),
    clientSecret = newSecret(),
    apiKey = newSecret(),
    ...settings
  } = input;
  await checkClientSettings(services, settings, prefix);
  const client = await services.clients.register(
    { clientId, clientSecret, apiKey },
    merge({}, settings),
  );
  return client && { ...renderClient(client), clientId, clientSecret, apiKey };
}

/** As in RFC 7396: objects are merged, and null removes a setting. */
function merge(old: ClientSettings, change: ClientSettings): ClientSettings {
  const merged: Record<string, unknown> = { ...old };
  for (const [name, value] of Object.entries(change)) {
    const isGroup = isObject(value);
    merged[name] = isGroup ? { ...(old[name] as object), ...value } : (value ?? undefined);
  }
  return merged;
}

function renderClient(client: Client | undefined): object {
  if (!client) throw new Problem("not_found", "matches no client", "id");
  return { clientId: client.id, ...client.settings };
}
