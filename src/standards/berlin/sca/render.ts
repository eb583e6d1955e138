import { pathOf } from "../../../prompts/prompt.ts";
import { type Call, type Links, link } from "../call.ts";
import type { Body } from "../dialects.ts";
import { settingsOf } from "../settings.ts";
import type { Authorisation } from "./authorisation.ts";
import { renderChallenge, renderMethod } from "./challenge.ts";
import { methodsOf } from "./signers.ts";
import type { Subject } from "./subject.ts";

export type Rendered = Body & { readonly _links: Links };

/** The authorisation's status, what the customer must be shown, and the links to its next step. */
export async function renderAuthorisation(
  call: Call,
  subject: Subject,
  authorisation: Authorisation,
): Promise<Rendered> {
  const { id, status } = authorisation;
  const self = link(call, `${subject.path}/${id}`);
  const next = nextLinks(call, authorisation).map((name) => [name, self]);
  return {
    scaStatus: status,
    authorisationId: id,
    ...(await renderChoices(call, subject, authorisation)),
    psuMessage: status === "started" ? "Please confirm this in your bank's app." : undefined,
    _links: { ...browserLink(call, authorisation), ...Object.fromEntries(next), scaStatus: self },
  };
}

export async function renderChoices(
  { services }: Call,
  subject: Subject,
  { id, status, customerId = "", method }: Authorisation,
): Promise<Body> {
  if (status === "psuAuthenticated") {
    return { scaMethods: (await methodsOf(services.engine, customerId)).map(renderMethod) };
  }
  if (status !== "scaMethodSelected" || !method) return {};
  return {
    chosenScaMethod: renderMethod(method),
    challengeData: await renderChallenge(subject, id, method),
  };
}

/** The ends of the names of the links by which a password may be sent. */
export function passwordLinks({ client }: Call): string[] {
  const plain = settingsOf(client).requireEncryptedPassword ? [] : ["PsuAuthentication"];
  return [...plain, "EncryptedPsuAuthentication"];
}

function nextLinks(call: Call, { status, approach, confirmationCode }: Authorisation): string[] {
  switch (status) {
    case "received":
      if (approach === "embedded" || approach === "decoupled") return ["updatePsuIdentification"];
      return confirmationCode ? ["confirmation"] : [];
    case "psuIdentified":
      return passwordLinks(call).map((name) => `update${name}`);
    case "psuAuthenticated":
      return ["selectAuthenticationMethod"];
    case "scaMethodSelected":
      return ["authoriseTransaction"];
    case "unconfirmed":
      return ["confirmation"];
    default:
      return [];
  }
}

function browserLink(
  { services, issuer }: Call,
  { status, approach, promptId }: Authorisation,
): Links {
  if (status !== "received") return {};
  const { url } = services.origins;
  if (approach === "oauth")
    return { scaOAuth: { href: `${url}/.well-known/oauth-authorization-server${issuer.path}` } };
  return promptId ? { scaRedirect: { href: url + pathOf({ id: promptId }) } } : {};
}
