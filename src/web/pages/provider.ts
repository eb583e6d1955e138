import type { FastifyReply } from "fastify";
import { newSecret } from "../../security/secrets.ts";
import { type IdentityProvider, PATHS } from "../context.ts";
import { PageError, type Visit } from "../visit.ts";
import { destinationOf, ownPageOr } from "./sign-in.ts";

const ATTEMPT_COOKIE = "payglot_sign_in";

/** Sends the browser to the provider's own sign-in. */
export async function leaveForProvider(visit: Visit): Promise<FastifyReply> {
  const attempt = `${newSecret()} ${destinationOf(visit)}`;
  const address = await providerOf(visit).addressFor(
    attempt,
    returnAddress(visit),
    visit.language.code,
  );
  visit.setCookie(ATTEMPT_COOKIE, attempt);
  return visit.redirect(address);
}

export async function returnFromProvider(visit: Visit): Promise<FastifyReply> {
  const provider = providerOf(visit);
  const attempt = visit.cookie(ATTEMPT_COOKIE);
  if (!attempt) throw new PageError(403, "otherBrowser");
  visit.setCookie(ATTEMPT_COOKIE, "");
  const destination = ownPageOr(attempt.split(" ")[1]);
  const id = await provider.customerFrom(attempt, new URL(returnAddress(visit) + visit.search));
  const customer = id && (await visit.services.engine.read.find("customer", id));
  if (!customer) {
    return visit.redirect(`${PATHS.signIn}?failed=1&next=${encodeURIComponent(destination)}`);
  }
  await visit.replaceSession({ customerId: customer.id, factors: 2, destination });
  return visit.redirect(destination);
}

function providerOf({ services }: Visit): IdentityProvider {
  if (!services.identityProvider) throw new PageError(404, "notFound");
  return services.identityProvider;
}

function returnAddress({ services }: Visit): string {
  return services.origins.url + PATHS.providerReturn;
}
