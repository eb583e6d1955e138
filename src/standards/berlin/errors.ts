import { type Problem, type ProblemKind, toProblem } from "../../http/problem.ts";
import { type AdmissionAnswers, AdmissionRefusal } from "../kit/admission/refusal.ts";

/** Implementation Guidelines, 14.11: each message code, and its usual HTTP status. */
const STATUS_OF = {
  FORMAT_ERROR: 400,
  PARAMETER_NOT_CONSISTENT: 400,
  PARAMETER_NOT_SUPPORTED: 400,
  PERIOD_INVALID: 400,
  EXECUTION_DATE_INVALID: 400,
  PAYMENT_FAILED: 400,
  FUNDS_NOT_AVAILABLE: 400,
  SCA_METHOD_UNKNOWN: 400,
  SCA_INVALID: 400,
  RESOURCE_BLOCKED: 400,
  CONSENT_UNKNOWN: 400,
  NO_PIIS_ACTIVATION: 400,
  CERTIFICATE_INVALID: 401,
  CERTIFICATE_EXPIRED: 401,
  CERTIFICATE_MISSING: 401,
  ROLE_INVALID: 401,
  SIGNATURE_INVALID: 401,
  SIGNATURE_MISSING: 401,
  CORPORATE_ID_INVALID: 401,
  PSU_CREDENTIALS_INVALID: 401,
  TOKEN_UNKNOWN: 401,
  TOKEN_INVALID: 401,
  TOKEN_EXPIRED: 401,
  RESOURCE_UNKNOWN: 403,
  RESOURCE_EXPIRED: 403,
  PRODUCT_UNKNOWN: 404,
  SERVICE_INVALID: 405,
  CANCELLATION_INVALID: 405,
  STATUS_INVALID: 409,
  REFERENCE_STATUS_INVALID: 409,
  ACCESS_EXCEEDED: 429,
  INTERNAL_SERVER_ERROR: 500,
};

export type MessageCode = keyof typeof STATUS_OF;

export class BerlinError extends Error {
  readonly code: MessageCode;
  readonly path: string | undefined;
  readonly status: number;

  /** With a path, the text continues a sentence that the path begins. */
  constructor(code: MessageCode, text: string, path?: string, status = STATUS_OF[code]) {
    super(path === undefined ? text : `${path} ${text}`);
    this.code = code;
    this.path = path;
    this.status = status;
  }
}

const answerFor: Record<ProblemKind, [MessageCode, number?]> = {
  missing: ["FORMAT_ERROR"],
  malformed: ["FORMAT_ERROR"],
  too_long_or_short: ["FORMAT_ERROR"],
  negative: ["FORMAT_ERROR"],
  unknown_currency: ["FORMAT_ERROR"],
  unknown_field: ["FORMAT_ERROR"],
  too_large: ["FORMAT_ERROR"],
  unsupported_media: ["FORMAT_ERROR", 415],
  not_acceptable: ["FORMAT_ERROR", 406],
  unauthenticated: ["CERTIFICATE_MISSING"],
  not_found: ["RESOURCE_UNKNOWN", 404],
  conflict: ["STATUS_INVALID"],
  rate_limited: ["ACCESS_EXCEEDED"],
  unavailable: ["INTERNAL_SERVER_ERROR", 503],
  internal: ["INTERNAL_SERVER_ERROR"],
};

/** Without a text, the refusal's own is given. */
const ADMISSION: AdmissionAnswers<[MessageCode, string?]> = {
  unidentified: ["CERTIFICATE_INVALID"],
  credentials_missing: ["CERTIFICATE_MISSING"],
  certificate_missing: ["CERTIFICATE_MISSING"],
  token_missing: ["TOKEN_UNKNOWN"],
  token_unknown: ["TOKEN_UNKNOWN"],
  token_expired: ["TOKEN_EXPIRED"],
  token_certificate_mismatch: ["TOKEN_INVALID"],
  token_consent_ended: ["TOKEN_INVALID"],
  forbidden: ["ROLE_INVALID"],
  licence_missing: ["CERTIFICATE_INVALID"],
  scope_missing: ["TOKEN_INVALID"],
  grant_wrong: ["TOKEN_INVALID"],
  rate_limited: ["ACCESS_EXCEEDED", "Too many requests"],
};

export function toBerlinError(error: unknown, bodyLimit: number | undefined): BerlinError {
  if (error instanceof BerlinError) return error;
  const { kind, message, field }: Problem = toProblem(error);
  const text = field === undefined ? message : message.slice(field.length + 1);
  if (error instanceof AdmissionRefusal) {
    const [code, said = text] = error.answerIn(ADMISSION);
    return new BerlinError(code, said, field);
  }
  const [code, status] = answerFor[kind];
  const isOverLimit = kind === "too_large" && bodyLimit !== undefined;
  return new BerlinError(
    code,
    isOverLimit ? `must be at most ${bodyLimit} bytes` : text,
    field,
    status,
  );
}
