import { explained, type Finding } from "../../../http/explain.ts";
import { Problem } from "../../../http/problem.ts";

/** Why a caller is not known to be a client, with what may be said about it. */
const UNIDENTIFIED = {
  credentials_missing: "The request has no credentials",
  credentials_wrong: "The credentials are not valid",
  certificate_unknown: "The certificate is of no known client",
  token_missing: "The request has no bearer token",
  token_unknown: "The token is not valid",
  token_expired: "The token has expired",
  token_certificate_mismatch: "The token needs the certificate that it was issued with",
  token_consent_ended: "The token's consent has ended",
  client_disabled: "The client is disabled",
  certificate_missing: "Connect with a valid certificate from a trusted authority",
};

/** Why a known client may not make this call. */
const FORBIDDEN = {
  role_missing: "The client does not have the role",
  licence_missing: "The certificate has no PSD2 QcStatement",
  licence_lacks_role: "The certificate does not state the PSD2 role",
  scope_missing: "The token does not have the scope",
  grant_wrong: "The token is from another grant",
};

const descriptionFor = {
  ...UNIDENTIFIED,
  ...FORBIDDEN,
  rate_limited: "The client has made too many requests",
};

export type AdmissionOutcome = keyof typeof descriptionFor;

/** A standard's answer to each class of refusal, and to any outcome that it tells apart. */
export type AdmissionAnswers<Answer> = Readonly<
  Record<"unidentified" | "forbidden" | "rate_limited", Answer> &
    Partial<Record<AdmissionOutcome, Answer>>
>;

interface Particulars {
  /** Replaces the outcome's usual description. */
  readonly message?: string;
  /** The header at fault. The message then continues a sentence that its name begins. */
  readonly field?: string;
  readonly clientId?: string;
  readonly retryAfterSeconds?: number;
  /** For the operator's eyes. */
  readonly finding?: Finding;
}

export class AdmissionRefusal extends Problem {
  readonly outcome: AdmissionOutcome;
  /** Known when a token is a real one. */
  readonly clientId: string | undefined;
  readonly retryAfterSeconds: number | undefined;

  constructor(outcome: AdmissionOutcome, particulars: Particulars = {}) {
    const { message = descriptionFor[outcome], field, finding } = particulars;
    super(outcome === "rate_limited" ? outcome : "unauthenticated", message, field);
    this.outcome = outcome;
    this.clientId = particulars.clientId;
    this.retryAfterSeconds = particulars.retryAfterSeconds;
    if (finding) explained(this, finding);
  }

  answerIn<Answer>(answers: AdmissionAnswers<Answer>): Answer {
    const { outcome } = this;
    return answers[outcome] ?? (outcome in FORBIDDEN ? answers.forbidden : answers.unidentified);
  }

  /** The value of `WWW-Authenticate` (RFC 6750, 3), where a bearer token is at fault. */
  get challenge(): string | undefined {
    if (this.outcome === "token_missing") return "Bearer";
    if (!this.outcome.startsWith("token_")) return undefined;
    return `Bearer error="invalid_token", error_description="${this.message}"`;
  }
}
