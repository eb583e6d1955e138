import { randomUUID } from "node:crypto";
import type Provider from "oidc-provider";
import type { Conclusion } from "../../prompts/prompt.ts";
import type { Profile } from "./profile.ts";
import type { Binding } from "./requests.ts";

export const descriptionFor = {
  declined: "the customer declined",
  abandoned: "the customer did not, or could not, authorise the request",
  expired: "the customer did not answer in time",
} satisfies Record<Exclude<Conclusion["outcome"], "approved">, string>;

/** Each authorisation has a grant of its own: see `consentIdOf`. */
export async function createGrant(
  provider: Provider,
  profile: Profile,
  owners: { readonly clientId: string; readonly accountId: string },
  { consentId, scopes }: Binding,
): Promise<InstanceType<Provider["Grant"]>> {
  const grant = new provider.Grant(owners);
  grant.jti = `${consentId}.${randomUUID()}`;
  grant.addOIDCScope(scopes.join(" "));
  if (profile.consentClaim) grant.addOIDCClaims([profile.consentClaim]);
  await grant.save();
  return grant;
}

/** How the customer signed in, for the ID token. A client that asked for a weaker `acr` is told that one. */
export function authenticationOf(
  { acrValues }: Profile,
  asked: string,
): { acr?: string; amr: string[] } {
  return {
    acr: acrValues.find((acr) => asked.includes(acr)) ?? acrValues[0],
    amr: ["pwd", "otp", "mfa"],
  };
}
