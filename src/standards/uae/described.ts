import type { FastifyContextConfig } from "fastify";
import { JWT } from "./headers.ts";

/** A signed body is checked by its handler, so the API reference has to be told of its schema. */
export function signedBody(message: object): FastifyContextConfig {
  const body = {
    type: "object",
    description: "The claims of a JWT that the client signs with PS256.",
    required: ["iss", "aud", "exp", "nbf", "message"],
    properties: {
      iss: { type: "string", description: "the client's id" },
      aud: { type: ["string", "array"], description: "the issuer" },
      exp: { type: "integer" },
      nbf: { type: "integer" },
      message,
    },
  };
  return { described: { body, bodyType: JWT } };
}
