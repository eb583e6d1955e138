import type { RouteOptions } from "fastify";
import * as draft from "./draft/schemas.ts";
import { pathOf, type Version } from "./version.ts";

const MESSAGES: Partial<Record<string, Partial<Record<string, object>>>> = {
  "2024.03.11-draft1": {
    "POST /payments": draft.PaymentRequest,
    "PATCH /payment-consents/:ConsentId": draft.ConsentChange,
  },
};

/** A signed body is checked by its handler, so the API reference has to be told of its schema. */
export function describeSignedBody(version: Version, route: RouteOptions): void {
  const message =
    MESSAGES[version.name]?.[`${route.method} ${route.url.replace(pathOf(version), "")}`];
  if (!message) return;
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
  route.config = { ...route.config, described: { body, bodyType: "application/jwt" } };
}
