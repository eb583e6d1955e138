import { OPERATOR_SCHEME, type Requirements, type Security } from "../admission/security.ts";
import { type Answer, type Content, JSON_TYPE, resolveAnswers } from "./answers.ts";
import { type Declared, ownHeadersOf } from "./declaration.ts";
import type { Header } from "./headers.ts";

/** An operation together with all that it takes from its group. */
export interface Description {
  readonly summary?: string;
  readonly headers: readonly Header[];
  /** Absent where anyone may call. */
  readonly security?: Requirements & Pick<Security, "schemes">;
  readonly params?: object;
  readonly query?: object;
  readonly content?: Content;
  readonly answers: Readonly<Record<string, Answer>>;
}

export const OPERATOR_SECURITY = { schemes: { adminToken: OPERATOR_SCHEME } };

export function describeOperation(declared: Declared): Description {
  const { operation, traits } = declared;
  const { summary, params, query = traits.query, body, content } = operation;
  const { security, bodies, answerContent = { [JSON_TYPE]: {} } } = traits;
  const own = ownHeadersOf(declared);
  const shared = traits.headers?.filter(({ name }) => !own.some((each) => each.name === name));
  const answers = { ...traits.answers, ...(operation.answers ?? { 200: "What was asked for" }) };
  return {
    summary,
    headers: [...(shared ?? []), ...own],
    security: security === "operator" ? OPERATOR_SECURITY : security,
    params,
    query,
    content: body ? Object.fromEntries(bodies?.mediaTypes.map((it) => [it, body]) ?? []) : content,
    answers: resolveAnswers(answers, answerContent),
  };
}
