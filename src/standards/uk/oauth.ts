import { findAccounts } from "../../engine/accounts/directory.ts";
import type { Identifier } from "../../engine/accounts/identifiers.ts";
import { ifToPay } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import {
  type Authorization,
  type AuthorizationRequest,
  OAuthRefusal,
  type Profile,
} from "../../security/oauth/profile.ts";
import type { Host } from "../kit/host.ts";
import { FUNDS_SCOPE, findConsent, PAYMENTS_SCOPE } from "./call.ts";
import { STANDARD } from "./versions.ts";

const INTENT_CLAIM = "openbanking_intent_id";

type ClaimRequests = Partial<
  Record<string, Partial<Record<string, { value?: unknown } | null>> | null>
>;

export function createProfile(services: Host): Profile {
  return {
    name: STANDARD,
    path: "/oauth/uk",
    fapi: "1.0 Final",
    scopes: { [FUNDS_SCOPE]: "funds-confirmation", [PAYMENTS_SCOPE]: "payments" },
    acrValues: ["urn:openbanking:psd2:sca", "urn:openbanking:psd2:ca"],
    consentClaim: INTENT_CLAIM,
    identifyCustomer: (hint) => identifyCustomer(services, hint),
    authorize: (request) => authorize(services, request),
  };
}

async function authorize(
  services: Host,
  { client, parameters, scopes }: AuthorizationRequest,
): Promise<Authorization> {
  const consent = await findConsent(services, client.id, intentOf(parameters));
  if (!consent) throw new OAuthRefusal("invalid_request", `${INTENT_CLAIM} matches no consent`);
  const scope = consent.purpose === "funds_check" ? FUNDS_SCOPE : PAYMENTS_SCOPE;
  if (!scopes.includes(scope))
    throw new OAuthRefusal("invalid_scope", `the consent needs the scope ${scope}`);
  // Only long-lived consents are re-authenticated (Payment Initiation API Profile).
  if (ifToPay(consent)?.orderId && consent.status !== "awaiting_approval")
    throw new OAuthRefusal("invalid_request", "the consent has been answered already");
  return { consent, scopes: [scope] };
}

/** A redirect names the intent among the claims that it asks for; CIBA, in a parameter of its own. */
function intentOf(parameters: Details): string {
  const { claims } = parameters;
  const asked: ClaimRequests | undefined =
    typeof claims === "string" ? JSON.parse(claims || "{}") : claims;
  const named = [
    asked?.id_token?.[INTENT_CLAIM]?.value,
    asked?.userinfo?.[INTENT_CLAIM]?.value,
    parameters["openbanking-intent-id"],
    parameters[INTENT_CLAIM],
  ].filter((value) => value !== undefined);
  const [intent] = named;
  if (typeof intent !== "string" || named.some((other) => other !== intent)) {
    throw new OAuthRefusal(
      "invalid_request",
      `the request must name one consent as ${INTENT_CLAIM}`,
    );
  }
  return intent;
}

/** Read/Write Data API Profile, Identifying the PSU: by user id, e-mail address or phone number. */
async function identifyCustomer({ engine }: Host, hint: Details): Promise<string | undefined> {
  const { sub, email, phone_number: phone } = hint;
  if (typeof sub === "string") return sub;
  const identifier: Identifier =
    typeof email === "string"
      ? { type: "emailaddress", value: email }
      : { type: "msisdn", value: String(phone).replace(/^00/, "") };
  const [account] = await findAccounts(engine.read, [identifier]);
  return account && (await engine.read.find("account", account.id))?.customerId;
}
