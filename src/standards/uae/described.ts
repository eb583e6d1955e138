import { Type } from "@sinclair/typebox";
import {
  type Answers,
  type Content,
  type ErrorStatus,
  errorAnswers,
  JSON_TYPE,
} from "../kit/operations/answers.ts";
import { JWT } from "./headers.ts";
import type { Version } from "./version.ts";

/** A signed body is checked by its handler, so the API reference has to be told of its schema. */
export function signedBody(message: object): Content {
  const body = {
    type: "object",
    description: "The claims of a JWT that the client signs with PS256.",
    required: ["iss", "aud", "exp", "nbf", "message"],
    properties: {
      iss: { type: "string", description: "the client's id" },
      aud: { type: ["string", "array"], description: "the issuer" },
      exp: { type: "integer" },
      nbf: { type: "integer" },
      message,
    },
  };
  return { [JWT]: body };
}

const ErrorResponse = Type.Object({
  Errors: Type.Array(
    Type.Object({
      Code: Type.String(),
      Message: Type.String(),
      Path: Type.Optional(Type.String()),
    }),
  ),
});

/** The JSON of an error is also the `message` of its signed form. */
export function errorsOf(version: Version, ...statuses: ErrorStatus[]): Answers {
  return errorAnswers(statuses, (status) =>
    version.statusesWithoutBody.includes(status)
      ? undefined
      : { [JWT]: {}, [JSON_TYPE]: ErrorResponse },
  );
}

export const BANK_ERRORS = errorAnswers([400, 401, 404, 415, 500, 503], () => ({
  [JSON_TYPE]: ErrorResponse,
}));
