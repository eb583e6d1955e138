import { ApiError } from "../transport.ts";
import type { KeyValue } from "./types/index.ts";

const STATUS_OF: Record<string, number> = {
  Authorisation: 401,
  Identification: 404,
  Internal: 500,
  ServiceUnavailable: 503,
};

interface ErrorObject {
  readonly errorCategory?: string;
  readonly errorCode?: string;
  readonly errorParameters?: readonly KeyValue[];
}

/** A refusal, whether it came as an answer, in a request state or in a callback. */
export class GsmaError extends ApiError {
  /** Both begin with a capital, such as `InsufficientFunds`, however the provider spelt them. */
  readonly category: string;
  readonly code: string;
  readonly parameters: Readonly<Record<string, string>>;

  constructor(body: unknown, status?: number) {
    const { errorCategory, errorCode, errorParameters = [] } = (body ?? {}) as ErrorObject;
    const category = capitalise(errorCategory);
    super(status ?? STATUS_OF[category] ?? 400, body);
    this.category = category;
    this.code = capitalise(errorCode);
    this.parameters = Object.fromEntries(errorParameters.map(({ key, value }) => [key, value]));
  }
}

function capitalise(name = ""): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
