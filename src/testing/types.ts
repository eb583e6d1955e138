// The package's users compile against this file, so it refers to nothing inside the server.
import type { JWK } from "jose";

export interface SandboxOptions {
  /** Customers, bills and clients to start with, or the path of a seed file. */
  readonly seed?: Seed | string;
  /** False leaves the demo customers out. */
  readonly demo?: boolean;
  /** Any other setting of `payglot serve`, by its name in a settings file. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
}

export interface Seed {
  readonly customers?: readonly (NewCustomer & { readonly id: string; readonly name: string })[];
  readonly bills?: readonly object[];
  readonly clients?: readonly ClientSettings[];
}

export interface Identifiers {
  readonly msisdn?: string;
  readonly iban?: string;
  readonly accountid?: string;
  readonly walletid?: string;
  readonly sortCodeAccountNumber?: string;
  readonly [type: string]: string | undefined;
}

export interface NewAccount {
  readonly currency: string;
  /** Amounts are decimal strings. */
  readonly balance?: string;
  readonly identifiers: Identifiers;
  readonly state?: string;
  readonly limits?: object;
  readonly signatories?: readonly string[];
  readonly approvalsRequired?: number;
}

export interface NewCustomer {
  /** Made up when left out, like the name. */
  readonly id?: string;
  readonly name?: string;
  readonly password?: string;
  readonly scaMethods?: readonly {
    readonly type: "sms" | "chip" | "photo" | "push" | "email";
    readonly id?: string;
    readonly name?: string;
  }[];
  readonly accounts?: readonly NewAccount[];
}

export interface Balance {
  readonly currency: string;
  readonly balance: string;
  readonly available: string;
}

export interface Customer {
  readonly id: string;
  readonly name: string;
  readonly accounts: readonly (Balance & { readonly identifiers: Identifiers })[];
}

export interface ClientSettings {
  readonly clientId?: string;
  readonly name?: string;
  readonly customerId?: string;
  readonly trustedChannel?: boolean;
  readonly strict?: boolean;
  readonly roles?: readonly ("payments" | "funds-confirmation")[];
  readonly redirectUris?: readonly string[];
  readonly [setting: string]: unknown;
}

/** A third party's credentials. The certificate and its key are PEM. */
export interface Credentials {
  readonly clientId: string;
  readonly clientSecret: string;
  readonly apiKey: string;
  readonly privateJwk: JWK;
  readonly redirectUris: readonly string[];
  readonly cert?: string;
  readonly key?: string;
}

/** The content of `sandbox.json`. */
export interface SandboxInfo {
  readonly url: string;
  readonly tlsUrl: string;
  /** Set when the admin and sandbox routes have a port of their own. */
  readonly adminUrl?: string;
  readonly caCert: string;
  readonly adminToken: string;
  readonly issuers: Readonly<Record<"uk" | "uae" | "berlin", string>>;
  readonly client: Credentials;
  readonly strictClient: Credentials;
  readonly mojaloop: { readonly dfspId: string };
}

export type Decision = "approve" | "reject";

export interface Approval {
  readonly id: string;
  readonly customer: string;
  readonly status: string;
  readonly clientId: string;
  readonly subjectId?: string;
  readonly terms?: Readonly<Record<string, unknown>>;
  readonly expiresAt: string;
}

export type FaultKind =
  | "delay"
  | "internal_error"
  | "unavailable"
  | "rate_limited"
  | "lost_response"
  | "expired_token"
  | "dropped_callback"
  | "duplicate_callback"
  | "late_callback"
  | "pending_payment"
  | "rejected_payment"
  | "failed_quote"
  | "failed_transfer";

/** A fault strikes only where every scope that it names matches. */
export interface NewFault {
  readonly kind: FaultKind;
  /** How often it strikes: once by default, and until it is removed when null. */
  readonly count?: number | null;
  /** How long a `delay` or a `late_callback` lasts, or what `Retry-After` asks for. */
  readonly delayMs?: number;
  readonly clientId?: string;
  readonly standard?: string;
  /** A path with `*` for any text, after an optional method: `POST /1.2.0/mm/transactions*`. */
  readonly route?: string;
  readonly account?: Identifiers;
}

export interface Fault extends NewFault {
  readonly id: string;
  /** How often it has struck. */
  readonly hits: number;
}

export interface Callback<Body = Record<string, unknown>> {
  readonly id: number;
  readonly method: string;
  /** What follows the inbox's address, with the query. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  /** The body as it arrived, for checking a signature. */
  readonly text: string;
  /** The body as JSON. */
  readonly body: Body;
  readonly receivedAt: string;
}

export interface PendingPayment {
  readonly id: string;
  readonly standard: string;
  readonly status: string;
  readonly amount: string;
  readonly currency: string;
}
