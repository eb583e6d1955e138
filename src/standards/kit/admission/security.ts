import type { X509Certificate } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Client, Role } from "../../../security/clients.ts";
import type { Access } from "../../../security/oauth/bearer.ts";

/** Whom a request's credentials name, before anything else has been checked. */
export interface Caller {
  /** It may be disabled. */
  readonly client: Client;
  /** The access token, if it is from an OAuth issuer. */
  readonly access?: Access;
  /** The connection's certificate, if it is the client's own. */
  readonly certificate?: X509Certificate;
  /** Whether the client is proved without a certificate, as by a signature. It throws for a wrong one. */
  prove?(): Promise<boolean>;
}

/** A sender that is not registered, and for which a trusted intermediary vouches. */
export interface VouchedCaller {
  readonly client?: undefined;
  readonly id: string;
}

/** What an operation asks of its caller. */
export interface Requirements {
  readonly role?: Role;
  /** A strict client must have its certificate, or pass `Caller.prove`. */
  readonly needsProof?: boolean;
  /** A strict client's certificate must state the role. */
  readonly needsLicence?: boolean;
  /** The token must have one of these. */
  readonly scopes?: readonly string[];
  /** A scope counts even if a colon and a parameter follow it. */
  readonly scopesTakeParameter?: boolean;
  readonly grant?: "client credentials" | "authorization code";
}

/** A Security Scheme Object of OpenAPI. */
export interface Scheme {
  readonly type: "http" | "apiKey" | "mutualTLS" | "openIdConnect";
  readonly description: string;
  readonly [property: string]: string;
}

/** Who may call an operation, and how a standard reads their credentials. */
export interface Security<Who extends Caller | VouchedCaller = Caller> extends Requirements {
  /** For the API reference. Any one of them does. */
  readonly schemes: Readonly<Record<string, Scheme>>;
  /** The credentials sign the body, so it is read before the caller is admitted. */
  readonly coversBody?: boolean;
  /** Finds whom the credentials name, or throws an `AdmissionRefusal`. */
  identify(request: FastifyRequest): Promise<Who>;
  /** Runs once the caller and the shared headers have passed every check. */
  onAdmitted?(caller: Who, request: FastifyRequest): void | Promise<void>;
}

export const CERTIFICATE_SCHEME: Scheme = {
  type: "mutualTLS",
  description: "The client's certificate, on the HTTPS port.",
};

export const OPERATOR_SCHEME: Scheme = {
  type: "http",
  scheme: "bearer",
  description: "The admin token. Health checks and the inbox need none.",
};
