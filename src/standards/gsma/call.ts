import type { FastifyRequest } from "fastify";
import type { Actor } from "../../engine/authority.ts";
import { explained } from "../../http/explain.ts";
import { header } from "../../http/headers.ts";
import { Problem } from "../../http/problem.ts";
import { RequestSlot } from "../../http/slot.ts";
import type { Client } from "../../security/clients.ts";
import type { SignInAttempt } from "../../security/sign-in.ts";
import { findClient } from "../kit/admission/admit.ts";
import type { Security } from "../kit/admission/security.ts";
import type { Host } from "../kit/host.ts";
import { BASIC_SCHEME, identify, TOKEN_SCHEME } from "./credentials.ts";
import { GsmaError, notAllowed } from "./errors.ts";
import { defaultCasing } from "./paths.ts";
import { isLenient } from "./sdks/leniency.ts";
import { refuseOverride } from "./sdks/method-override.ts";
import { type Casing, type Settings, settingsOf } from "./settings.ts";

/** One authenticated request. */
export interface Call {
  readonly services: Host;
  readonly correlationId?: string;
  readonly callbackUrl?: string;
  readonly channel?: string;
  /** Names the institution that holds the credit party's account, when it is another. */
  readonly institution?: string;
  readonly settings: Settings;
  readonly casing: Casing;
  /** The habits of GSMA's SDKs are accepted. */
  readonly isLenient: boolean;
  /** The client, or the end user of its `X-User-Bearer`. */
  readonly actor: Actor;
  /** They name no user, so they are checked once the account is known. */
  readonly userCredentials?: SignInAttempt;
  /** Such a call has that user's authority, and none from what the client did for other users. */
  readonly namesUser: boolean;
}

const calls = new RequestSlot<Call>();

export function callOf(request: FastifyRequest): Call {
  return calls.require(request);
}

/** The client's own setting counts as soon as the client is known. */
export function casingOf(request: FastifyRequest): Casing {
  const client = findClient(request);
  return (client && settingsOf(client).casing) ?? defaultCasing(request.url);
}

export function securityOf(services: Host): Security {
  return {
    schemes: { basic: BASIC_SCHEME, token: TOKEN_SCHEME },
    role: "payments",
    identify: (request) => identify(services, request),
    onAdmitted: ({ client }, request) => beginCall(services, client, request),
  };
}

async function beginCall(services: Host, client: Client, request: FastifyRequest): Promise<void> {
  const lenient = isLenient(client, request);
  if (!lenient) refuseOverride(request);
  const userToken = header(request, "x-user-bearer");
  const userCredentials = readUserCredentials(client, request);
  calls.set(request, {
    services,
    correlationId: header(request, "x-correlationid"),
    callbackUrl: header(request, "x-callback-url"),
    channel: header(request, "x-channel"),
    institution: header(request, "x-account-holding-institution-identifier"),
    settings: settingsOf(client),
    casing: casingOf(request),
    isLenient: lenient,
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

async function identifyActor(
  { tokens }: Host,
  { id: clientId, settings }: Client,
  userToken: string | undefined,
): Promise<Actor> {
  if (userToken === undefined) {
    const { trustedChannel: trusted = false, customerId } = settings;
    return { clientId, trusted, customerId, isRegisteredAsCustomer: customerId ? true : undefined };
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
