import { header } from "../../../http/headers.ts";
import { Problem } from "../../../http/problem.ts";
import { isStrict } from "../../../security/clients.ts";
import { findRedirectFault } from "../../../security/redirects.ts";
import type { Call } from "../call.ts";
import { readSubscription, type Subscription } from "../notifications/subscription.ts";
import { isWithinDomain } from "./domains.ts";
import { readFlag } from "./headers.ts";

/** What a client's headers ask of an authorisation. */
export type Wishes = {
  readonly psuId?: string;
  readonly corporateId?: string;
  readonly language?: string;
  readonly prefersRedirect?: boolean;
  readonly prefersDecoupled?: boolean;
  readonly prefersExplicit?: boolean;
  readonly redirectUri?: string;
  readonly nokRedirectUri?: string;
  readonly subscription?: Subscription;
};

/** A header that is not sent keeps the value that it had in an earlier request. */
export function readWishes(call: Call, earlier: Wishes = {}): Wishes {
  const { request } = call;
  const prefersRedirect = readFlag(request, "TPP-Redirect-Preferred");
  const prefersDecoupled = readFlag(request, "TPP-Decoupled-Preferred");
  const sent: Wishes = {
    psuId: header(request, "PSU-ID") || undefined,
    corporateId: header(request, "PSU-Corporate-ID") || undefined,
    language: /^[a-z]{2}/.exec(header(request, "PSU-Accept-Language") ?? "")?.[0],
    prefersExplicit: readFlag(request, "TPP-Explicit-Authorisation-Preferred"),
    redirectUri: readRedirect(call, "TPP-Redirect-URI"),
    nokRedirectUri: readRedirect(call, "TPP-Nok-Redirect-URI"),
    subscription: readSubscription(call),
  };
  // The two preferences make one choice, so a new one replaces both.
  const choice =
    (prefersRedirect ?? prefersDecoupled) === undefined
      ? {}
      : { prefersRedirect, prefersDecoupled };
  const given = Object.entries(sent).filter(([, value]) => value !== undefined);
  return { ...earlier, ...Object.fromEntries(given), ...choice };
}

function readRedirect({ request, client, certificate }: Call, name: string): string | undefined {
  const address = header(request, name);
  if (!address) return undefined;
  const fault = findRedirectFault(address);
  if (fault) throw new Problem("malformed", fault, name);
  const isOwn =
    client.settings.redirectUris?.includes(address) ||
    (certificate && isWithinDomain(certificate, address));
  if (isStrict(client) && !isOwn) {
    throw new Problem("malformed", "must be registered, or within the certificate's domain", name);
  }
  return new URL(address).href;
}
