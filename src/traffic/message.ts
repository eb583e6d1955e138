import type { OutgoingHttpHeaders } from "node:http";
import { maskHeaders, maskText } from "./mask.ts";

export const MAX_KEPT_BODY_BYTES = 64 * 1024;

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
  #headers: Headers;
  #body: string;
  #isMasked = false;

  constructor(headers: Headers, body: unknown) {
    const whole = typeof body === "string" || Buffer.isBuffer(body) ? body : "";
    this.isCut = whole.length > MAX_KEPT_BODY_BYTES;
    const kept = this.isCut ? Buffer.from(whole).subarray(0, MAX_KEPT_BODY_BYTES) : whole;
    this.#headers = headers;
    this.#body = kept.toString();
    this.size = this.#body.length;
    for (const text of Object.values(headers)) this.size += `${text}`.length;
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
    if (this.#isMasked) return;
    const given = this.#headers;
    const flat = Array.isArray(given) ? given : Object.entries(given).flat().map(String);
    this.#headers = maskHeaders(flat);
    this.#body = maskText(this.#body);
    this.#isMasked = true;
  }
}
