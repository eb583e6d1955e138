import type { FastifyReply, FastifyRequest } from "fastify";
import type { Actor } from "../../engine/authority.ts";
import { explained, type Finding, noteClient } from "../../http/explain.ts";
import { credentials, header } from "../../http/headers.ts";
import { Problem } from "../../http/problem.ts";
import { RequestSlot } from "../../http/slot.ts";
import { type Client, hasRole } from "../../security/clients.ts";
import { matchesSecret } from "../../security/secrets.ts";
import type { SignInAttempt } from "../../security/sign-in.ts";
import type { Host } from "../kit/host.ts";
import { businessRule, GsmaError, notAllowed } from "./errors.ts";
import { type CustomHeaders, checkStandardHeaders, readCustomHeaders } from "./headers.ts";
import { defaultCasing } from "./paths.ts";
import { type Casing, type Settings, settingsOf } from "./settings.ts";

/** One authenticated request. */
export interface Call extends CustomHeaders {
  readonly services: Host;
  readonly settings: Settings;
  readonly casing: Casing;
  /** The client, or the end user of its `X-User-Bearer`. */
  readonly actor: Actor;
  /** They name no user, so they are checked once the account is known. */
  readonly userCredentials?: SignInAttempt;
  /** Such a call has that user's authority, and none from what the client did for other users. */
  readonly namesUser: boolean;
}

const casings = new RequestSlot<Casing>();
const calls = new RequestSlot<Call>();

export function callOf(request: FastifyRequest): Call {
  const call = calls.get(request);
  if (!call) throw new Error("The route is outside the authenticated scope");
  return call;
}

/** The client's own setting counts as soon as the client is known. */
export function casingOf(request: FastifyRequest): Casing {
  return casings.get(request) ?? defaultCasing(request.url);
}

export async function beginCall(
  services: Host,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const client = await authenticate(services, request);
  noteClient(request, client.id);
  const settings = settingsOf(client);
  if (settings.casing) casings.set(request, settings.casing);
  limitRate(services, client, reply);
  if (!hasRole(client, "payments")) {
    throw new GsmaError(notAllowed("The client does not have the role payments"));
  }
  checkStandardHeaders(request);
  const userToken = header(request, "x-user-bearer");
  const userCredentials = readUserCredentials(client, request);
  calls.set(request, {
    services,
    ...readCustomHeaders(request, services.addresses),
    settings,
    casing: casingOf(request),
    actor: await identifyActor(services, client, userToken),
    userCredentials,
    namesUser: userToken !== undefined || userCredentials !== undefined,
  });
}

/** Who acts on the account: its holder, if the call carries the holder's credentials. */
export async function actorOn(call: Call, accountId: string | undefined): Promise<Actor> {
  if (!call.userCredentials) return call.actor;
  const { engine, signIn } = call.services;
  const account = accountId ? await engine.read.find("account", accountId) : undefined;
  const holder = account?.customerId
    ? await engine.read.find("customer", account.customerId)
    : undefined;
  if (!(await signIn.check(holder, call.userCredentials))) {
    throw new GsmaError(notAllowed("The user's credentials are wrong, or locked for a while"));
  }
  return { clientId: call.actor.clientId, trusted: false, customerId: holder?.id };
}

/** Checks the headers that may accompany the client's credentials. */
export function confirmClient(client: Client | undefined, request: FastifyRequest): Client {
  const apiKey = header(request, "x-api-key");
  const isConfirmed =
    client &&
    (header(request, "x-client-id") ?? client.id) === client.id &&
    (apiKey === undefined
      ? !client.settings.requireApiKey
      : matchesSecret(apiKey, client.apiKeyHash));
  // API Fundamentals: this error gives no further detail.
  if (isConfirmed) return client;
  const problem = new Problem("unauthenticated", "The client could not be authenticated");
  throw explained(problem, describeCredentials(client, request));
}

function describeCredentials(client: Client | undefined, request: FastifyRequest): Finding {
  const said = (name: string, wrong: string): string => (header(request, name) ? wrong : "nothing");
  if (!client) {
    const expected = "an enabled client's id and secret, or its unexpired token";
    const wrong = credentials(request, "bearer")
      ? "a token that is unknown, has expired, is a customer's, or is of a disabled client"
      : "an unknown or disabled client, a wrong secret, or another scheme";
    return { check: "Authorization", expected, arrived: said("authorization", wrong) };
  }
  const clientId = header(request, "x-client-id") ?? client.id;
  if (clientId !== client.id)
    return { check: "X-Client-Id", expected: client.id, arrived: "another id" };
  return {
    check: "X-API-Key",
    expected: `the key of ${client.id}`,
    arrived: said("x-api-key", "another key"),
  };
}

export function limitRate({ rateLimiter }: Host, client: Client, reply: FastifyReply): void {
  const waitSeconds = rateLimiter.take(client);
  if (waitSeconds === undefined) return;
  reply.header("retry-after", waitSeconds);
  throw new GsmaError(businessRule("RateLimitError", "The client has made too many requests"));
}

async function authenticate({ clients, tokens }: Host, request: FastifyRequest): Promise<Client> {
  const basic = credentials(request, "basic");
  if (basic) return confirmClient(await clients.authenticateBasic(basic), request);
  const token = credentials(request, "bearer");
  const bearer = token ? await tokens.find(token) : undefined;
  const isClientToken = bearer !== undefined && bearer.customerId === null;
  return confirmClient(
    isClientToken ? await clients.findEnabled(bearer.clientId) : undefined,
    request,
  );
}

async function identifyActor(
  { tokens }: Host,
  { id: clientId, settings }: Client,
  userToken: string | undefined,
): Promise<Actor> {
  if (userToken === undefined) {
    return { clientId, trusted: settings.trustedChannel ?? false, customerId: settings.customerId };
  }
  const bearer = await tokens.find(userToken.replace(/^bearer +/i, ""));
  if (!bearer?.customerId || bearer.clientId !== clientId) {
    const check = "X-User-Bearer";
    throw explained(
      new GsmaError(notAllowed("The user's token is not valid"), { property: check }),
      {
        check,
        expected: `a customer's token for ${clientId}`,
        arrived: bearer ? "a token of another kind or client" : "an unknown or expired token",
      },
    );
  }
  return { clientId, trusted: false, customerId: bearer.customerId };
}

function readUserCredentials(client: Client, request: FastifyRequest): SignInAttempt | undefined {
  // Node reads header bytes as Latin-1, and a password may be sent as UTF-8.
  const [password, oneTimeCode] = ["x-user-credential-1", "x-user-credential-2"].map((name) => {
    const value = header(request, name);
    return value === undefined ? undefined : Buffer.from(value, "latin1").toString();
  });
  if (password !== undefined) return { channel: `client ${client.id}`, password, oneTimeCode };
  if (oneTimeCode === undefined) return undefined;
  throw new Problem("missing", "is required with X-User-Credential-2", "X-User-Credential-1");
}
