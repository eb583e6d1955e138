import { Type } from "@sinclair/typebox";
import { type Answers, errorAnswers, JSON_TYPE } from "../kit/operations/answers.ts";
import type { BerlinError } from "./errors.ts";

export type Body = Readonly<Record<string, unknown>>;

/** One way of writing the flow's answers. The flow itself writes them as the standard does. */
export interface Dialect {
  readonly prefix: string;
  /** Whether a started authorisation is answered with 200 and the state of its payment. */
  readonly startsWithPayment: boolean;
  /** The error statuses, with the schema of what `renderError` writes. */
  readonly errors: Answers;
  translate?(body: unknown): unknown;
  renderError(error: BerlinError): { status: number; body?: Body };
}

const MAX_TEXT = 500;
const STATUSES_WITHOUT_BODY = [406, 415];

const TppMessages = Type.Object({
  tppMessages: Type.Array(
    Type.Object({
      category: Type.String(),
      code: Type.String(),
      path: Type.Optional(Type.String()),
      text: Type.String(),
    }),
  ),
});

const standard: Dialect = {
  prefix: "/v1",
  startsWithPayment: false,
  errors: errorAnswers([400, 401, 403, 404, 405, 406, 409, 415, 429, 500, 503], (status) =>
    STATUSES_WITHOUT_BODY.includes(status) ? undefined : { [JSON_TYPE]: TppMessages },
  ),
  renderError({ status, code, path, message }) {
    const tppMessages = [{ category: "ERROR", code, path, text: message.slice(0, MAX_TEXT) }];
    return { status, body: STATUSES_WITHOUT_BODY.includes(status) ? undefined : { tppMessages } };
  },
};

const RESPONSE_TYPES: Record<number, string> = {
  400: "InvalidRequest",
  401: "Unauthorized",
  403: "Forbidden",
  404: "NotFound",
  405: "MethodNotAllowed",
  429: "TooManyRequests",
  500: "InternalServerError",
  503: "ServiceUnavailable",
};

const FIXED_MESSAGES: Record<number, string> = {
  400: "One or more validation errors occurred.",
  500: "One or more errors occurred. (We have identified an unexpected error on our side.)",
};

const Failure = Type.Object({
  responseCode: Type.Integer(),
  responseMessage: Type.String(),
  responseType: Type.String(),
  result: Type.Unknown({ description: "with 400, the messages about each field" }),
});

const transactions: Dialect = {
  prefix: "/api/v1/transactions",
  startsWithPayment: true,
  errors: errorAnswers([400, 401, 403, 404, 405, 429, 500, 503], () => ({ [JSON_TYPE]: Failure })),
  translate: (body) => respell(body),
  renderError({ status: given, code, path, message }) {
    const status = RESPONSE_TYPES[given] && code !== "PRODUCT_UNKNOWN" ? given : 400;
    const body = {
      responseCode: status,
      responseMessage: FIXED_MESSAGES[status] ?? message,
      responseType: RESPONSE_TYPES[status],
      result: status === 400 ? { [path ?? "request"]: [message] } : null,
    };
    return { status, body };
  },
};

export const DIALECTS: readonly Dialect[] = [standard, transactions];

export function dialectAt(path: string): Dialect | undefined {
  return DIALECTS.find(({ prefix }) => `${path}/`.startsWith(`${prefix}/`));
}

const ENUMERATIONS = ["transactionStatus", "authenticationType", "category", "code"];

function respell(value: unknown, name = ""): unknown {
  if (typeof value === "string" && ENUMERATIONS.includes(name)) return camelCase(value);
  if (Array.isArray(value)) return value.map((each) => respell(each));
  if (typeof value !== "object" || value === null) return value;
  if (name === "challengeData") {
    const { image, data, ...rest } = value as { image?: string; data?: string[] };
    return { myProperty: image, data: data?.join("\n"), ...rest };
  }
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, respell(each, key)]));
}

/** As .NET does it, which keeps the capital before an underscore: SMS_OTP becomes smS_OTP. */
function camelCase(constant: string): string {
  return constant.replace(/^[A-Z]+(?=[A-Z]_|$)/, (capitals) => capitals.toLowerCase());
}
