import type { FastifyReply } from "fastify";
import { Problem } from "../../../http/problem.ts";
import type { Wishes } from "../access/wishes.ts";
import type { Call } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { type Approach, settingsOf } from "../settings.ts";

const DEFAULT_ORDER: readonly Approach[] = ["redirect", "embedded", "decoupled", "oauth"];

/** The first of the client's approaches that fits its headers. A preference is not a demand. */
export function chooseApproach(call: Call, wishes: Wishes, sendsCredentials = false): Approach {
  const { prefersRedirect, prefersDecoupled, redirectUri } = wishes;
  const allowed = allowedApproaches(call);
  if (sendsCredentials) {
    if (allowed.includes("embedded")) return "embedded";
    throw new BerlinError("PARAMETER_NOT_SUPPORTED", "The embedded approach is not offered");
  }
  const isPreferred = (approach: Approach): boolean | undefined =>
    ({
      redirect: prefersRedirect,
      oauth: prefersRedirect,
      decoupled: prefersDecoupled,
      embedded: undefined,
    })[approach];
  const usable = allowed.filter((approach) => approach !== "redirect" || redirectUri);
  const chosen =
    allowed.find((approach) => isPreferred(approach)) ??
    usable.find((approach) => isPreferred(approach) !== false) ??
    usable[0];
  if (!chosen || !usable.includes(chosen)) {
    throw new Problem("missing", "is required for the redirect approach", "TPP-Redirect-URI");
  }
  return chosen;
}

export function allowedApproaches({
  client,
  services,
}: Pick<Call, "client" | "services">): Approach[] {
  const { approaches = DEFAULT_ORDER } = settingsOf(client);
  return approaches.filter((approach) => approach !== "embedded" || services.codes.isAvailable);
}

/** The standard counts OAuth as a redirect. */
export function answerApproach(reply: FastifyReply, approach: Approach): void {
  reply.header("ASPSP-SCA-Approach", approach === "oauth" ? "REDIRECT" : approach.toUpperCase());
}
