import type { FastifyReply } from "fastify";
import { otherMethods } from "../../../http/app.ts";
import { AdmissionRefusal } from "../admission/refusal.ts";

/**
 * Sets the headers that HTTP itself asks of an error: `WWW-Authenticate` for a bad bearer token, and
 * `Allow` for a wrong method. Returns the latter, which is empty unless the answer must be 405.
 */
export function setFailureHeaders(thrown: unknown, reply: FastifyReply): string {
  const challenge = thrown instanceof AdmissionRefusal && thrown.challenge;
  if (challenge) reply.header("www-authenticate", challenge);
  const allowed = otherMethods(reply.request).join(", ");
  if (allowed) reply.header("allow", allowed);
  return allowed;
}
