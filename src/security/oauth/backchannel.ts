import { decodeJwt } from "jose";
import type Provider from "oidc-provider";
import {
  type BackchannelAuthenticationRequest,
  errors,
  type KoaContextWithOIDC,
} from "oidc-provider";
import type { Details } from "../../engine/details.ts";
import { checkValue } from "../../http/json-body.ts";
import type { Conclusion, NewPrompt, Prompt } from "../../prompts/prompt.ts";
import { reviewPrompt } from "../../prompts/review.ts";
import { enqueueDeliveries } from "../../store/deliveries.ts";
import { clientIn } from "./client-metadata.ts";
import type { IssuerContext } from "./context.ts";
import { authenticationOf, createGrant, descriptionFor } from "./grants.ts";
import { PING, type Ping } from "./ping.ts";
import { type Binding, bindingIn, parametersOf } from "./requests.ts";

/** CIBA, 7.3: how long a client waits between polls. */
const POLL_SECONDS = 2;

/** The id and the token are sealed. */
type PromptDetails = Binding & {
  readonly authReqId: string;
  readonly ping?: { address: string; token: string };
};

/** The token needs no signature of its own: it arrives inside the client's signed request. */
export async function readLoginHintToken(
  { profile }: IssuerContext,
  token = "",
): Promise<string | undefined> {
  let claims: Details;
  try {
    claims = decodeJwt(token);
    checkValue(claims);
  } catch {
    throw new errors.InvalidRequest("login_hint_token must be a JWT");
  }
  if (typeof claims.exp === "number" && claims.exp * 1000 < Date.now()) {
    throw new errors.ExpiredLoginHintToken("login_hint_token has expired");
  }
  if (![claims.sub, claims.email, claims.phone_number].some((each) => typeof each === "string")) {
    throw new errors.InvalidRequest("login_hint_token must have sub, email or phone_number");
  }
  return profile.identifyCustomer?.(claims);
}

export function checkBindingMessage(message: string | undefined): void {
  if (message !== undefined && !/^[^\p{C}]{1,100}$/u.test(message)) {
    throw new errors.InvalidBindingMessage("binding_message must be 1 to 100 printable characters");
  }
}

/** Puts the request in the customer's list of approvals. */
export async function beginBackchannel(
  { profile, prompts, engine, records, vault }: IssuerContext,
  ctx: KoaContextWithOIDC,
  request: BackchannelAuthenticationRequest,
): Promise<void> {
  const client = clientIn(ctx);
  const { jti, exp, client_notification_token: token } = parametersOf(ctx);
  if (jti === undefined)
    throw new errors.InvalidRequest("the request must be a signed request object");
  const binding = bindingIn(request.params);
  const ping = readPing(token, client.settings.backchannelNotificationUrl);
  const prompt: NewPrompt = {
    kind: `${profile.name} backchannel`,
    clientId: client.id,
    consentIds: [binding.consentId],
    customerId: request.accountId,
    isDecoupled: true,
    note: request.params?.binding_message as string | undefined,
    details: {
      ...binding,
      authReqId: await vault.seal(client.id, request.jti),
      ping: ping && { ...ping, token: await vault.seal(client.id, ping.token) },
    } satisfies PromptDetails,
    deadline: engine.clock.now() + request.remainingTTL * 1000,
  };
  // The same answer as for nobody, so that a client cannot find out who is a customer.
  if ((await reviewPrompt(engine, prompt, request.accountId ?? "")).obstacle) {
    throw new errors.UnknownUserId("could not identify end-user");
  }
  const key = { issuer: profile.name, kind: "SignedRequest", id: `${client.id} ${jti}` };
  if (!(await records.saveOnce(key, Number(exp) - Date.now() / 1000 + 60))) {
    throw new errors.InvalidRequest("the request object has been used already");
  }
  // A client that asks again has given up its earlier request, and must not fill the customer's list.
  for (const earlier of await prompts.openOn(binding.consentId)) {
    if (earlier.kind === prompt.kind && earlier.customerId === prompt.customerId)
      await prompts.abandon(earlier);
  }
  await prompts.open(prompt);
  Object.assign(ctx.body as object, { interval: POLL_SECONDS });
}

export async function concludeBackchannel(
  { profile, database, vault }: IssuerContext,
  provider: Provider,
  { clientId, details }: Prompt,
  conclusion: Conclusion,
): Promise<undefined> {
  const { authReqId, ping, ...binding } = details as PromptDetails;
  await profile.onOutcome?.(binding.consentId, conclusion, binding.scopes);
  const request = await provider.BackchannelAuthenticationRequest.find(
    await vault.open(clientId, authReqId),
  );
  if (!request || !(await provider.Client.find(clientId))) return;
  if (conclusion.outcome === "approved") {
    const accountId = conclusion.customerId;
    const grant = await createGrant(provider, profile, { clientId, accountId }, binding);
    const authentication = authenticationOf(profile, `${request.params?.acr_values}`);
    await provider.backchannelResult(request, grant, {
      ...authentication,
      authTime: Math.floor(Date.now() / 1000),
    });
  } else {
    const Refusal = conclusion.outcome === "expired" ? errors.ExpiredToken : errors.AccessDenied;
    await provider.backchannelResult(request, new Refusal(descriptionFor[conclusion.outcome]));
  }
  if (!ping || conclusion.outcome === "expired") return;
  const message: Ping = { authReqId, token: ping.token };
  await enqueueDeliveries(database, [
    { standard: PING, clientId, resourceId: binding.consentId, address: ping.address, message },
  ]);
}

/** A client asks for a ping by sending a token for it (CIBA, 7.1). */
function readPing(token: unknown, address: string | undefined): PromptDetails["ping"] {
  if (token === undefined) return undefined;
  if (typeof token !== "string" || !/^[\w.~+/-]{1,1022}={0,2}$/.test(token)) {
    throw new errors.InvalidRequest(
      "client_notification_token must be a bearer token of at most 1024 characters",
    );
  }
  if (!address)
    throw new errors.InvalidRequest("the client has no backchannelNotificationUrl to ping");
  return { address, token };
}
