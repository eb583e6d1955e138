import { randomUUID } from "node:crypto";
import { CompactSign } from "jose";
import type { ThirdParty } from "../../support/oauth.ts";

/** Signs further members as they are written, so that they can be what no serialiser would write. */
export function signJwt({ clientId, signingKey, config }: ThirdParty, members = "") {
  const now = Math.floor(Date.now() / 1000);
  const { issuer: aud } = config.serverMetadata();
  const claims = { iss: clientId, aud, jti: randomUUID(), iat: now, nbf: now, exp: now + 60 };
  const payload = `${JSON.stringify(claims).slice(0, -1)}${members && `,${members}`}}`;
  return new CompactSign(Buffer.from(payload))
    .setProtectedHeader({ alg: "PS256", kid: signingKey.kid })
    .sign(signingKey.key);
}
