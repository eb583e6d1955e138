import type { Parameter } from "./books.ts";

function header(name: string, description: string, required = false): Parameter {
  return { name, in: "header", required, schema: { type: "string", description } };
}

const INTERACTION = header("x-fapi-interaction-id", "a UUID, which the answer repeats");
const IDEMPOTENCY = header("x-idempotency-key", "needed to make a payment; the same on a retry");

/** The main headers of each standard. Hooks check them for many routes, so no route's schema has them. */
export const HEADERS: Readonly<Record<string, readonly Parameter[]>> = {
  gsma: [
    header("X-API-Key", "the client's API key"),
    header("X-CorrelationID", "a UUID; a repeat is refused as a duplicate"),
    header("X-Callback-URL", "where the outcome is sent"),
  ],
  uk: [
    INTERACTION,
    IDEMPOTENCY,
    header("x-jws-signature", "a detached JWS of the body, needed for payments and their consents"),
  ],
  uae: [INTERACTION, IDEMPOTENCY],
  berlin: [
    header("X-Request-ID", "a UUID", true),
    header("PSU-IP-Address", "needed to initiate a payment"),
    header("PSU-ID", "the customer's id"),
    header("TPP-Redirect-URI", "needed for the redirect approach"),
    header("Digest", "of the body, from a client that signs"),
    header("Signature", "from a client that signs"),
    header("TPP-Signature-Certificate", "from a client that signs"),
    header("X-API-Key", "in the sandbox, in place of a certificate"),
  ],
  mojaloop: [
    header("Date", "an HTTP date", true),
    header("FSPIOP-Source", "the sender's FSP id", true),
    header("FSPIOP-Destination", "the receiver's FSP id, where it is known"),
    header("FSPIOP-Signature", "a JWS of the request"),
  ],
};
