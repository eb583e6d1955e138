import type Provider from "oidc-provider";
import type { Interaction } from "oidc-provider";
import { type Conclusion, type Prompt, pathOf } from "../../prompts/prompt.ts";
import { hashSecret } from "../secrets.ts";
import { COOKIES, type IssuerContext } from "./context.ts";
import { authenticationOf, createGrant, descriptionFor } from "./grants.ts";
import { type Binding, bindingIn } from "./requests.ts";

export const PROMPT_SECONDS = 600;

type Details = Binding & { readonly uid: string };

/** Hands the browser over to the customer pages, and returns their path. */
export async function beginRedirect(
  { profile, prompts, engine }: IssuerContext,
  { uid, params }: Interaction,
): Promise<string> {
  const binding = bindingIn(params);
  const prompt = await prompts.open({
    kind: `${profile.name} redirect`,
    clientId: String(params.client_id),
    consentIds: binding.consentIds ?? [binding.consentId],
    customerId: binding.customerId,
    isProvisional: binding.isProvisional,
    revocationRound: binding.revocationRound,
    language: /^[a-z]{2}/.exec(String(params.ui_locales ?? ""))?.[0],
    returnOrigins: [new URL(String(params.redirect_uri)).origin],
    browser: { cookie: COOKIES.interaction, hash: hashSecret(uid) },
    details: { ...binding, uid } satisfies Details,
    deadline: engine.clock.now() + PROMPT_SECONDS * 1000,
  });
  return pathOf(prompt);
}

/** Returns the path at which the provider answers the client. */
export async function concludeRedirect(
  { profile }: IssuerContext,
  provider: Provider,
  { clientId, details }: Prompt,
  conclusion: Conclusion,
): Promise<string | undefined> {
  const { uid, ...binding } = details as Details;
  await profile.onOutcome?.(binding.consentId, conclusion, binding.scopes, binding.reference);
  const interaction = await provider.Interaction.find(uid);
  if (!interaction) return undefined;
  if (conclusion.outcome === "approved") {
    const accountId = conclusion.customerId;
    const grant = await createGrant(provider, profile, { clientId, accountId }, binding);
    const { acr_values, claims } = interaction.params;
    interaction.result = {
      login: {
        accountId,
        remember: false,
        ...authenticationOf(profile, `${acr_values} ${claims}`),
      },
      consent: { grantId: grant.jti },
    };
  } else {
    interaction.result = {
      error: "access_denied",
      error_description: descriptionFor[conclusion.outcome],
    };
  }
  await interaction.persist();
  // Without the origin: the browser's cookies are for whichever name it used for this server.
  return new URL(interaction.returnTo).pathname;
}
