import { ifToPay } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import { parseJson } from "../../http/json-body.ts";
import { Problem } from "../../http/problem.ts";
import { hasRole } from "../../security/clients.ts";
import { ROUTES } from "../../security/oauth/context.ts";
import {
  type Authorization,
  type AuthorizationRequest,
  OAuthRefusal,
  type Profile,
} from "../../security/oauth/profile.ts";
import { detailsOf, engineIdOf } from "./consents/record.ts";
import { consentResource } from "./consents/resource.ts";
import { stagePlan } from "./consents/stage.ts";
import { UaeError } from "./errors.ts";
import { PAYEE_SCOPE, type Platform, SCOPE, STANDARD, type Version } from "./version.ts";
import { VERSIONS, versionNamed } from "./versions.ts";

const DETAILS = "authorization_details";

/** The issuer is built from its profile, so the profile asks for the platform only when it is used. */
export function createProfile(platform: () => Platform): Profile {
  return {
    name: STANDARD,
    path: "/open-finance/v1",
    rootRoutes: [ROUTES.authorization, ROUTES.token],
    fapi: "2.0",
    scopes: { [SCOPE]: "payments", [PAYEE_SCOPE]: "payments" },
    acrValues: ["urn:payglot:sca"],
    // The draft's examples have none.
    toleratesNoNonce: true,
    schemas: Object.assign({}, ...VERSIONS.map(({ schemas }) => schemas)),
    authorize: (request) =>
      authorize(platform(), request).catch((error: unknown) => {
        const isOfDetails = error instanceof Problem || error instanceof UaeError;
        throw isOfDetails
          ? new OAuthRefusal("invalid_authorization_details", error.message)
          : error;
      }),
    describeGrant: (id) => describeGrant(platform(), id),
  };
}

async function authorize(
  platform: Platform,
  { stage, client, parameters }: AuthorizationRequest,
): Promise<Authorization> {
  const { engine } = platform.services;
  if (!hasRole(client, "payments")) {
    throw new OAuthRefusal("invalid_scope", "the client does not have the payments role");
  }
  const detail = detailIn(parameters);
  const version = versionOf(detail);
  if (version.requiresPkce && !parameters.code_challenge) {
    throw new OAuthRefusal("invalid_request", "code_challenge is required");
  }
  const sender = { ...platform, client, now: engine.clock.now() };
  const consent =
    stage === "pushed"
      ? await stagePlan(sender, version, await version.readConsent(detail, sender))
      : await engine.read.find("consent", engineIdOf(version.consentIdIn(detail)));
  if (!consent) throw new Problem("not_found", "matches no consent", "ConsentId");
  return { consent, scopes: [`${SCOPE}:${detailsOf(consent).consentId}`] };
}

function detailIn({ [DETAILS]: given }: Details): Details {
  const list: unknown = typeof given === "string" ? parseJson(Buffer.from(given)) : given;
  const [detail, ...others]: unknown[] = Array.isArray(list) ? list : [];
  if (typeof detail === "object" && detail !== null && others.length === 0)
    return detail as Details;
  throw new Problem("malformed", "must be a list of exactly one payment consent", DETAILS);
}

function versionOf(detail: Details): Version {
  const version = VERSIONS.find(({ marker: [property, value] }) => detail[property] === value);
  if (version) return version;
  const markers = VERSIONS.map(({ marker }) => `the ${marker.join(" ")}`).join(" or ");
  throw new Problem("malformed", `must have ${markers}`, `${DETAILS}[0]`);
}

async function describeGrant(platform: Platform, id: string): Promise<object[]> {
  const { engine, origins } = platform.services;
  const consent = ifToPay(await engine.read.find("consent", id));
  if (!consent) return [];
  const version = versionNamed(detailsOf(consent).version);
  return [
    version.renderGrant(await consentResource({ ...platform, version }, origins.url, consent)),
  ];
}
