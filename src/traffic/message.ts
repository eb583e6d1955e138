import type { OutgoingHttpHeaders } from "node:http";
import { maskHeaders, maskText } from "./mask.ts";

export const MAX_KEPT_BODY_BYTES = 64 * 1024;

// No header, and no text that Payglot accepts, can hold it.
const SEPARATOR = "\0";

/** Names and values in turn, or by name. */
type Headers = readonly string[] | Readonly<OutgoingHttpHeaders>;

/**
 * A request or an answer. Few are ever read, so secrets are masked at the first reading and not on
 * the payment path. There is no way to read one unmasked.
 */
export class Message {
  /** The body was longer than what is kept. */
  readonly isCut: boolean;
  /** Roughly, in bytes. */
  readonly size: number;
  /** Until the first reading, one text: the garbage collector copies that faster than a list. */
  #headers: string | readonly string[];
  #body: string;

  constructor(headers: Headers, body: unknown) {
    const whole = typeof body === "string" || Buffer.isBuffer(body) ? body : "";
    this.isCut = whole.length > MAX_KEPT_BODY_BYTES;
    const kept = this.isCut ? Buffer.from(whole).subarray(0, MAX_KEPT_BODY_BYTES) : whole;
    this.#headers = (Array.isArray(headers) ? headers : flatten(headers)).join(SEPARATOR);
    this.#body = kept.toString();
    this.size = this.#body.length + this.#headers.length;
  }

  /** Names and values in turn. */
  get headers(): readonly string[] {
    this.#mask();
    return this.#headers as readonly string[];
  }

  get body(): string {
    this.#mask();
    return this.#body;
  }

  /** Looks in the body without the cost of masking it. */
  includes(text: string): boolean {
    return this.#body.includes(text);
  }

  /** Takes the name in lower case. */
  header(name: string): string | undefined {
    const { headers } = this;
    const index = headers.findIndex((each, at) => at % 2 === 0 && each.toLowerCase() === name);
    return index < 0 ? undefined : headers[index + 1];
  }

  #mask(): void {
    if (typeof this.#headers !== "string") return;
    this.#headers = maskHeaders(this.#headers ? this.#headers.split(SEPARATOR) : []);
    this.#body = maskText(this.#body);
  }
}

function flatten(headers: object): unknown[] {
  const flat: unknown[] = [];
  for (const name in headers) flat.push(name, headers[name as keyof object]);
  return flat;
}
