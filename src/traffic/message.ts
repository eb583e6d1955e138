import type { OutgoingHttpHeaders } from "node:http";
import { maskHeaders, maskText } from "./mask.ts";
import { Packed } from "./packed.ts";

export const MAX_KEPT_BODY_BYTES = 64 * 1024;

// No header, and no text that Payglot accepts, can hold it.
const SEPARATOR = "\0";

/** Names and values in turn, or by name. */
type Headers = readonly string[] | Readonly<OutgoingHttpHeaders>;

interface Content {
  readonly headers: readonly string[];
  readonly body: string;
}

/**
 * A request or an answer. Few are ever read, so secrets are masked at the first reading and not on
 * the payment path. There is no way to read one unmasked.
 */
export class Message {
  /** The body was longer than what is kept. */
  readonly isCut: boolean;
  /** Roughly, in bytes. */
  readonly size: number;
  #content: Packed | Content;

  constructor(headers: Headers, body: unknown) {
    const whole = typeof body === "string" || Buffer.isBuffer(body) ? body : "";
    this.isCut = whole.length > MAX_KEPT_BODY_BYTES;
    const kept = this.isCut ? Buffer.from(whole).subarray(0, MAX_KEPT_BODY_BYTES) : whole;
    const lines = (Array.isArray(headers) ? headers : flatten(headers)).join(SEPARATOR);
    this.#content = new Packed(lines, kept);
    this.size = this.#content.size;
  }

  /** Names and values in turn. */
  get headers(): readonly string[] {
    return this.#read().headers;
  }

  get body(): string {
    return this.#read().body;
  }

  /** Looks in the body without the cost of masking it. */
  includes(text: string): boolean {
    const content = this.#content;
    return (content instanceof Packed ? content.second : content.body).includes(text);
  }

  /** Takes the name in lower case. */
  header(name: string): string | undefined {
    const { headers } = this;
    const index = headers.findIndex((each, at) => at % 2 === 0 && each.toLowerCase() === name);
    return index < 0 ? undefined : headers[index + 1];
  }

  #read(): Content {
    if (this.#content instanceof Packed) {
      const { first: lines, second: body } = this.#content;
      const headers = maskHeaders(lines ? lines.split(SEPARATOR) : []);
      this.#content = { headers, body: maskText(body) };
    }
    return this.#content;
  }
}

function flatten(headers: object): unknown[] {
  const flat: unknown[] = [];
  for (const name in headers) flat.push(name, headers[name as keyof object]);
  return flat;
}
