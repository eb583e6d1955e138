import type { Consent } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import type { Conclusion } from "../../prompts/prompt.ts";
import type { Client, Role } from "../clients.ts";

/** A request for a customer's authorisation, once its signature and parameters have been checked. */
export interface AuthorizationRequest {
  /** A pushed request is seen twice: when it is pushed, and when the browser brings it. */
  readonly stage: "pushed" | "browser" | "backchannel";
  readonly client: Client;
  /** The claims of the request object, or the parameters where there is none. */
  readonly parameters: Details;
  readonly scopes: readonly string[];
}

/** The consent that the tokens will be bound to, and their scopes apart from `openid`. */
export interface Authorization {
  readonly consent: Consent;
  readonly scopes: readonly string[];
  /** Asks the customer to revoke the consent, where the default is to grant or confirm it. */
  readonly revocationRound?: string;
  /** Every consent that the answer counts for, where there are several. */
  readonly consentIds?: readonly string[];
  /** See `NewPrompt`. */
  readonly isProvisional?: boolean;
  /** The only customer who may answer. */
  readonly customerId?: string;
  /** The profile's own name for this occasion, which `onOutcome` is told. */
  readonly reference?: string;
}

/** How one standard uses OAuth. */
export interface Profile {
  /** The standard's name. Tokens and keys belong to it. */
  readonly name: string;
  /** The path of the issuer. */
  readonly path: string;
  /** Endpoints that are also served at the server's root, such as `/token`. */
  readonly rootRoutes?: readonly string[];
  /** Without it, plain OAuth 2.0 with PKCE, and request objects are optional. */
  readonly fapi?: "1.0 Final" | "2.0";
  /** Each scope, and the role that a client needs for it. */
  readonly scopes: Readonly<Record<string, Role>>;
  /** The `acr` of a sign-in with two factors, then any weaker ones that it also satisfies. */
  readonly acrValues: readonly string[];
  /** The ID token claim that holds the consent's id. */
  readonly consentClaim?: string;
  /** Lets a client that is not strict ask for `code id_token` without a nonce. */
  readonly toleratesNoNonce?: boolean;
  /** For the API reference, by name: what a request to the issuer carries, as JSON Schema. */
  readonly schemas?: Readonly<Record<string, object>>;
  /** The `authorization_details` of a token response (RFC 9396, 7). */
  describeGrant?(consentId: string): Promise<readonly object[]>;
  /** Gives the issuer CIBA, and reads from a login hint token who is meant. */
  identifyCustomer?(hint: Details): Promise<string | undefined>;
  /** Finds or stages the consent. It refuses with an `OAuthRefusal` or a `Problem`. */
  authorize(request: AuthorizationRequest): Promise<Authorization>;
  /** Is told of the outcome before the browser goes back to the client. It must be repeatable. */
  onOutcome?(
    consentId: string,
    conclusion: Conclusion,
    scopes: readonly string[],
    reference?: string,
  ): Promise<void>;
}

/** An OAuth error for the client, such as `invalid_request`. */
export class OAuthRefusal extends Error {
  readonly code: string;

  constructor(code: string, description: string) {
    super(description);
    this.code = code;
  }
}

/** Where clients reach the server, without and with a certificate. */
export interface Origins {
  readonly url: string;
  readonly tlsUrl: string;
}
