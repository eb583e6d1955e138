import { StorageError } from "../engine/storage.ts";

export type ProblemKind =
  | "missing"
  | "malformed"
  | "too_long_or_short"
  | "negative"
  | "unknown_currency"
  | "unknown_field"
  | "too_large"
  | "unsupported_media"
  | "not_acceptable"
  | "unauthenticated"
  | "not_found"
  | "conflict"
  | "rate_limited"
  | "unavailable"
  | "internal";

/** A failure that any API can have. Each one renders it in its own format. */
export class Problem extends Error {
  readonly kind: ProblemKind;
  readonly field: string | undefined;

  /** The message is shown to the client. With a field, it continues a sentence begun by the field. */
  constructor(kind: ProblemKind, message: string, field?: string) {
    super(field === undefined ? message : `${field} ${message}`);
    this.kind = kind;
    this.field = field;
  }
}

export const MAX_BODY_BYTES = 1024 * 1024;

/** What may be told about any error. Nothing of an unexpected one is. */
export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof StorageError && error.fault === "unavailable") {
    return new Problem("unavailable", "The service is not available");
  }
  switch ((error as NodeJS.ErrnoException | undefined)?.code) {
    case "FST_ERR_CTP_BODY_TOO_LARGE":
      return new Problem("too_large", `must be at most ${MAX_BODY_BYTES} bytes`, "body");
    case "FST_ERR_CTP_INVALID_MEDIA_TYPE":
      return new Problem("unsupported_media", "is not a media type", "Content-Type");
    case "FST_ERR_CTP_INVALID_CONTENT_LENGTH":
    case "ECONNRESET":
      return new Problem("malformed", "does not match the body", "Content-Length");
    case "FST_ERR_ROUTE_MISSING_CONTENT_TYPE":
    case "FST_ERR_ROUTE_MISSING_CONTENT":
      return new Problem("missing", "is required with this method", "body");
    case "FST_ERR_BAD_URL":
      return new Problem("malformed", "has an invalid percent-encoding", "path");
    case "FST_ERR_MAX_PARAM_LENGTH":
      return new Problem("too_long_or_short", "has a segment that is too long", "path");
    default:
      return new Problem("internal", "The request failed on our side");
  }
}
