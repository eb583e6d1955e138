import { randomBytes } from "node:crypto";
import type { Notes } from "../http/explain.ts";
import type { Message } from "./message.ts";

export const MAX_EXCHANGES = 5000;
export const MAX_LOG_BYTES = 32 * 1024 * 1024;
const OVERHEAD_BYTES = 1024;

/** One request and what came of it. */
export interface Exchange {
  readonly id: string;
  /** Rises in the order in which exchanges began. */
  readonly sequence: number;
  /** In wall time. */
  readonly startedAt: number;
  readonly durationMs: number;
  readonly method: string;
  /** A path, or the whole address of a callback. */
  readonly url: string;
  /** Where a request came in. */
  readonly origin?: string;
  readonly request: Message;
  /** Absent, like the response, when no answer got through. */
  readonly status?: number;
  readonly response?: Message;
  readonly notes: Notes;
  /** Set for a message between two institutions that this server plays. */
  readonly between?: readonly [sender: string, receiver: string];
  /** Set for a callback, and absent for a request that came in. */
  readonly delivery?: { readonly id: string; readonly attempt: number };
}

/** The latest exchanges of this process. The oldest make room for the newest. */
export class TrafficLog {
  readonly #prefix = `req_${randomBytes(4).toString("hex")}`;
  readonly #ring: (Exchange | undefined)[] = new Array(MAX_EXCHANGES).fill(undefined);
  readonly #sizes = new Uint32Array(MAX_EXCHANGES);
  #oldest = 0;
  #count = 0;
  #bytes = 0;
  #sequence = 0;

  /** The sequence number of the exchange that began last. */
  get sequence(): number {
    return this.#sequence;
  }

  begin(): Pick<Exchange, "id" | "sequence" | "startedAt"> {
    const sequence = ++this.#sequence;
    return { id: this.#prefix + sequence.toString(36), sequence, startedAt: Date.now() };
  }

  add(exchange: Exchange): void {
    const size = sizeOf(exchange);
    while (this.#count === MAX_EXCHANGES || (this.#count && this.#bytes + size > MAX_LOG_BYTES)) {
      this.#dropOldest();
    }
    const place = (this.#oldest + this.#count) % MAX_EXCHANGES;
    this.#ring[place] = exchange;
    this.#sizes[place] = size;
    this.#bytes += size;
    this.#count += 1;
  }

  /** Oldest first. */
  list(): Exchange[] {
    return this.#ring.filter((each) => each !== undefined).sort((a, b) => a.sequence - b.sequence);
  }

  /** Adds to the notes of the latest POST that came in with the text in its body. */
  explainLater(text: string, more: Notes): void {
    for (let age = 1; age <= this.#count; age += 1) {
      const exchange = this.#ring[(this.#oldest + this.#count - age) % MAX_EXCHANGES];
      if (exchange?.origin && exchange.method === "POST" && exchange.request.includes(text)) {
        Object.assign(exchange.notes, more);
        return;
      }
    }
  }

  clear(): void {
    while (this.#count > 0) this.#dropOldest();
  }

  #dropOldest(): void {
    this.#bytes -= this.#sizes[this.#oldest] ?? 0;
    this.#ring[this.#oldest] = undefined;
    this.#oldest = (this.#oldest + 1) % MAX_EXCHANGES;
    this.#count -= 1;
  }
}

function sizeOf({ url, request, response, notes }: Exchange): number {
  let size = OVERHEAD_BYTES + url.length + request.size + (response?.size ?? 0);
  for (const { expected, arrived } of notes.findings ?? [])
    size += expected.length + arrived.length;
  return size + (notes.failure?.length ?? 0);
}
