import { type ProblemKind, toProblem } from "../../http/problem.ts";
import { type AdmissionAnswers, AdmissionRefusal } from "../kit/admission/refusal.ts";
import { HeaderProblem } from "../kit/operations/headers.ts";

const MAX_TEXT = 500;

export type ErrorCode =
  | `AccessToken.${"Unauthorized" | "InvalidScope"}`
  | `Consent.${"Invalid" | "BusinessRuleViolation" | "FailsControlParameters"}`
  | "Consent.PermanentAccountAccessFailure"
  | `JWS.${"InvalidSignature" | "Malformed" | "InvalidClaim" | "InvalidHeader"}`
  | `JWE.${"DecryptionError" | "InvalidHeader"}`
  | `Resource.${"InvalidResourceId" | "InvalidFormat"}`
  | "Body.InvalidFormat"
  | "GenericRecoverableError"
  | "GenericError";

export class UaeError extends Error {
  readonly status: number;
  readonly code: ErrorCode;
  readonly path: string | undefined;

  constructor(status: number, code: ErrorCode, message: string, path?: string) {
    super(message);
    this.status = status;
    this.code = code;
    this.path = path;
  }
}

/** The message continues a sentence begun by the path. */
export function faultIn(path: string, status: number, code: ErrorCode, message: string): UaeError {
  return new UaeError(status, code, `${path} ${message}`, path);
}

export function outsideConsent(path: string, message: string): UaeError {
  return faultIn(path, 400, "Consent.FailsControlParameters", message);
}

const BAD_BODY = [400, "Body.InvalidFormat"] as const;

const answerFor = {
  missing: BAD_BODY,
  malformed: BAD_BODY,
  too_long_or_short: BAD_BODY,
  negative: BAD_BODY,
  unknown_currency: BAD_BODY,
  unknown_field: BAD_BODY,
  too_large: BAD_BODY,
  conflict: [400, "Consent.Invalid"],
  unauthenticated: [401, "AccessToken.Unauthorized"],
  not_found: [404, "Resource.InvalidResourceId"],
  not_acceptable: [406, "GenericError"],
  unsupported_media: [415, "GenericError"],
  rate_limited: [429, "GenericRecoverableError"],
  internal: [500, "GenericError"],
  unavailable: [503, "GenericRecoverableError"],
} as const satisfies Record<ProblemKind, readonly [number, ErrorCode]>;

/** Without a text, the refusal's own is given. */
const ADMISSION: AdmissionAnswers<readonly [number, ErrorCode, string?]> = {
  unidentified: answerFor.unauthenticated,
  // Bank Service Initiation, 4.1.2, gives these words.
  token_expired: [...answerFor.unauthenticated, "max_age_exceeded: Token has expired"],
  forbidden: [403, "AccessToken.InvalidScope"],
  rate_limited: [...answerFor.rate_limited, "There are too many requests"],
};

export function toUaeError(error: unknown): UaeError {
  if (error instanceof UaeError) return error;
  const { kind, message, field } = toProblem(error);
  if (error instanceof AdmissionRefusal) {
    const [status, code, text = message] = error.answerIn(ADMISSION);
    return new UaeError(status, code, text, error.challenge ? "Authorization" : field);
  }
  const [status, code] = answerFor[kind];
  const isOfHeader = error instanceof HeaderProblem && status === 400;
  return new UaeError(status, isOfHeader ? "Resource.InvalidFormat" : code, message, field);
}

export function renderErrors({ code, message, path }: UaeError, namespace = ""): object {
  const shorten = (text: string): string => text.slice(0, MAX_TEXT).toWellFormed();
  return {
    Errors: [{ Code: namespace + code, Message: shorten(message), Path: path && shorten(path) }],
  };
}
