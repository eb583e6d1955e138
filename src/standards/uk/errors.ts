import { STATUS_CODES } from "node:http";
import { Type } from "@sinclair/typebox";
import { type Problem, type ProblemKind, toProblem } from "../../http/problem.ts";
import { type AdmissionAnswers, AdmissionRefusal } from "../kit/admission/refusal.ts";
import {
  type Answers,
  type ErrorStatus,
  errorAnswers,
  JSON_TYPE,
} from "../kit/operations/answers.ts";
import { HeaderProblem } from "../kit/operations/headers.ts";
import { SIGNATURE } from "./headers.ts";
import type { Version } from "./versions.ts";

const MAX_TEXT = 500;

/** Each error by its name in v3.1, after `UK.OBIE.`, with its code in v4.0. */
const codeFor = {
  UnexpectedError: "U000",
  "Field.Expected": "U001",
  "Field.Invalid": "U002",
  "Field.InvalidDate": "U003",
  "Field.Missing": "U004",
  "Field.Unexpected": "U005",
  "Header.Invalid": "U006",
  "Header.Missing": "U007",
  "Resource.ConsentMismatch": "U008",
  "Resource.InvalidConsentStatus": "U009",
  "Resource.InvalidFormat": "U010",
  "Resource.NotFound": "U011",
  "Rules.AfterCutOffDateTime": "U012",
  "Rules.FailsControlParameters": "U014",
  "Signature.Invalid": "U015",
  "Signature.InvalidClaim": "U016",
  "Signature.MissingClaim": "U017",
  "Signature.Malformed": "U018",
  "Signature.Missing": "U019",
  "Unsupported.AccountIdentifier": "U021",
  "Unsupported.Currency": "U023",
  "Unsupported.EventType": "U024",
  "Unsupported.Frequency": "U025",
  "Unsupported.LocalInstrument": "U026",
  "Unsupported.Scheme": "U027",
  "Rules.ResourceAlreadyExists": "U029",
} as const;

export type ErrorName = keyof typeof codeFor;

export class UkError extends Error {
  readonly status: number;
  /** Absent for the statuses that the profile sends without a body. */
  readonly errorName: ErrorName | undefined;
  readonly path: string | undefined;

  /** With a path, the message continues a sentence begun by the path. */
  constructor(status: number, errorName?: ErrorName, message = "", path?: string) {
    super(path === undefined ? message : `${path} ${message}`);
    this.status = status;
    this.errorName = errorName;
    this.path = path;
  }
}

/** A 400 about one field or header. The message continues a sentence begun by the path. */
export function badRequest(name: ErrorName, path: string, message: string): UkError {
  return new UkError(400, name, message, path);
}

/** The profile has an error of its own for a wrong value in a field whose name ends like this. */
const nameByEnding = Object.entries<ErrorName>({
  DateTime: "Field.InvalidDate",
  LocalInstrument: "Unsupported.LocalInstrument",
});

const answerFor = {
  missing: [400, "Field.Missing"],
  malformed: [400, "Field.Invalid"],
  too_long_or_short: [400, "Field.Invalid"],
  negative: [400, "Field.Invalid"],
  unknown_currency: [400, "Unsupported.Currency"],
  unknown_field: [400, "Field.Unexpected"],
  too_large: [400, "Resource.InvalidFormat"],
  conflict: [400, "Resource.InvalidConsentStatus"],
  unauthenticated: [401],
  not_found: [404, "Resource.NotFound"],
  not_acceptable: [406],
  unsupported_media: [415],
  rate_limited: [429],
  internal: [500, "UnexpectedError"],
  unavailable: [503, "UnexpectedError"],
} as const satisfies Record<ProblemKind, readonly [number, ErrorName?]>;

const ADMISSION: AdmissionAnswers<readonly [number, ErrorName?]> = {
  unidentified: [401],
  forbidden: [403, "Header.Invalid"],
  rate_limited: [429],
};

const ErrorResponse = Type.Object({
  Code: Type.String(),
  Id: Type.String(),
  Message: Type.String(),
  Errors: Type.Array(
    Type.Object({
      ErrorCode: Type.String(),
      Message: Type.String(),
      Path: Type.Optional(Type.String()),
    }),
  ),
});

export function errorsOf(...statuses: ErrorStatus[]): Answers {
  return errorAnswers(statuses, (status) =>
    [401, 406, 415, 429].includes(status) ? undefined : { [JSON_TYPE]: ErrorResponse },
  );
}

function answerTo(problem: Problem): readonly [number, ErrorName?] {
  if (problem instanceof AdmissionRefusal) return problem.answerIn(ADMISSION);
  if (!(problem instanceof HeaderProblem) || problem.kind === "not_acceptable")
    return answerFor[problem.kind];
  if (problem.kind !== "missing") return [400, "Header.Invalid"];
  return [400, problem.field === SIGNATURE.name ? "Signature.Missing" : "Header.Missing"];
}

export function toUkError(error: unknown): UkError {
  if (error instanceof UkError) return error;
  const problem = toProblem(error);
  const { kind, message, field } = problem;
  const [status, name] = answerTo(problem);
  if (field === "body") return new UkError(status, "Resource.InvalidFormat", message);
  const special = nameByEnding.find(([end]) => kind === "malformed" && field?.endsWith(end));
  const rest = field === undefined ? message : message.slice(field.length + 1);
  return new UkError(status, special?.[1] ?? name, rest, field);
}

/** Read/Write Data API Profile, Error Response Structure. */
export function renderError(error: UkError, version: Version, id: string): object | undefined {
  const { status, errorName, path } = error;
  if (!errorName) return undefined;
  const Message = shorten(error.message);
  const ErrorCode = version === "v3.1" ? `UK.OBIE.${errorName}` : codeFor[errorName];
  return {
    Code: `${status} ${STATUS_CODES[status]}`,
    Id: id.slice(0, 40),
    Message,
    Errors: [{ ErrorCode, Message, Path: path && shorten(path) }],
  };
}

function shorten(text: string): string {
  return text.slice(0, MAX_TEXT).toWellFormed();
}
