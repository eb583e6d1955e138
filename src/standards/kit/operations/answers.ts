/** JSON Schemas by media type. An empty schema says nothing of the shape. */
export type Content = Readonly<Record<string, object>>;

export interface Answer {
  readonly description: string;
  /** Absent where there is no body. */
  readonly content?: Content;
}

/** By HTTP status. Text alone describes an answer in the usual media types, or a 204 in none. */
export type Answers = Readonly<Record<number, string | Answer>>;

export const JSON_TYPE = "application/json";
export const XML_TYPE = "application/xml";

const meaningOf = {
  400: "The request is not valid, or is refused",
  401: "The caller is not admitted",
  403: "The caller may not do this",
  404: "There is no such resource",
  405: "The resource does not take this method",
  406: "No acceptable answer can be given",
  409: "The request conflicts with an earlier one",
  415: "The body's media type is not taken",
  429: "The client is over its rate limit: see Retry-After",
  500: "The request failed on the server's side",
  501: "The service is not set up",
  503: "The service is not available: try again",
};

export type ErrorStatus = keyof typeof meaningOf;

/** `contentOf` gives the standard's error format, or undefined for a status without a body. */
export function errorAnswers(
  statuses: readonly ErrorStatus[],
  contentOf: (status: number) => Content | undefined,
): Answers {
  return Object.fromEntries(
    statuses.map((status) => [
      status,
      { description: meaningOf[status], content: contentOf(status) },
    ]),
  );
}

export function resolveAnswers(answers: Answers, usual: Content): Record<string, Answer> {
  return Object.fromEntries(
    Object.entries(answers).map(([status, answer]) => [
      status,
      typeof answer === "string"
        ? { description: answer, content: status === "204" ? undefined : usual }
        : answer,
    ]),
  );
}
