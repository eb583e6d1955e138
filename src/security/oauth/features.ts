import type { Configuration } from "oidc-provider";
import { certificateOf, peerCertificate } from "../peer.ts";
import { beginBackchannel, checkBindingMessage, readLoginHintToken } from "./backchannel.ts";
import { clientIn } from "./client-metadata.ts";
import type { IssuerContext } from "./context.ts";
import { checkRequestObject } from "./requests.ts";

const ON = { enabled: true } as const;
const OFF = { enabled: false } as const;

/** The parts of `oidc-provider` that an issuer uses. */
export function featuresOf(context: IssuerContext): Configuration["features"] {
  const { fapi, identifyCustomer } = context.profile;
  const isOwn = async (
    _ctx: unknown,
    client: { clientId: string },
    token: { clientId?: string },
  ): Promise<boolean> => token.clientId === client.clientId;
  return {
    devInteractions: OFF,
    dPoP: OFF,
    resourceIndicators: OFF,
    rpInitiatedLogout: OFF,
    claimsParameter: ON,
    clientCredentials: ON,
    encryption: ON,
    jwtResponseModes: ON,
    introspection: { ...ON, allowedPolicy: isOwn },
    revocation: { ...ON, allowedPolicy: isOwn },
    fapi: fapi ? { ...ON, profile: fapi } : OFF,
    pushedAuthorizationRequests: { ...ON, requirePushedAuthorizationRequests: fapi === "2.0" },
    requestObjects: {
      ...ON,
      requireSignedRequestObject: fapi !== undefined,
      assertJwtClaimsAndHeader: async (ctx, claims) => checkRequestObject(ctx, claims),
    },
    mTLS: {
      ...ON,
      tlsClientAuth: true,
      certificateBoundAccessTokens: true,
      getCertificate: (ctx) => peerCertificate(ctx.req),
      certificateAuthorized: (ctx) => peerCertificate(ctx.req) !== undefined,
      certificateSubjectMatches(ctx) {
        return certificateOf(clientIn(ctx), ctx.req) !== undefined;
      },
    },
    ciba: {
      enabled: identifyCustomer !== undefined,
      deliveryModes: ["poll", "ping"],
      processLoginHint: async (_ctx, hint) => hint,
      processLoginHintToken: (_ctx, token) => readLoginHintToken(context, token),
      validateBindingMessage: async (_ctx, message) => checkBindingMessage(message),
      // Neither a request context nor a user code changes what the customer is asked.
      validateRequestContext: async () => {},
      verifyUserCode: async () => {},
      triggerAuthenticationDevice: (ctx, request) => beginBackchannel(context, ctx, request),
    },
  };
}
