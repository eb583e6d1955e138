import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { GsmaError } from "./error.ts";
import { read, type Session } from "./session.ts";
import type { RequestState } from "./types/index.ts";

const FIRST_POLL_MS = 50;
// At this pace a limit of 100 polls lasts more than 20 minutes.
const SLOWEST_POLL_MS = 15_000;
const MAX_DATE_SKEW_MS = 5 * 60_000;

/** What the provider has said so far. */
export interface Known<T> {
  readonly state?: RequestState;
  readonly final?: { readonly value: T };
  readonly link?: string;
}

/** A callback as it arrived: Node's or the Fetch API's headers, and the unparsed body. */
export interface ReceivedCallback {
  readonly headers: Headers | Readonly<Record<string, string | string[] | undefined>>;
  readonly body: string | Uint8Array;
}

/** A change that the provider has received. An update's result is undefined. */
export class GsmaRequest<T> {
  readonly correlationId: string;
  /** The latest state. A synchronous answer has none. */
  state: RequestState | undefined;
  readonly #session: Session;
  readonly #isUpdate: boolean;
  readonly #known: Known<T>;
  readonly #headers: Record<string, string> | undefined;

  constructor(
    session: Session,
    correlationId: string,
    isUpdate: boolean,
    known: Known<T>,
    headers?: Record<string, string>,
  ) {
    this.correlationId = correlationId;
    this.state = known.state;
    this.#session = session;
    this.#isUpdate = isUpdate;
    this.#known = known;
    this.#headers = headers;
  }

  /** Polls until the request has ended. Returns what it made, or throws why it failed. */
  async result({ signal }: { readonly signal?: AbortSignal } = {}): Promise<T> {
    if (this.#known.final) return this.#known.final.value;
    for (let waitMs = FIRST_POLL_MS; this.state?.status === "pending"; waitMs *= 1.5) {
      const id = encodeURIComponent(this.state.serverCorrelationId);
      this.state = await this.#session.get<RequestState>(`/requeststates/${id}`);
      if (this.state.status !== "pending") break;
      await sleep(Math.min(waitMs, SLOWEST_POLL_MS), undefined, { signal });
    }
    if (this.state?.status === "failed") {
      throw new GsmaError(this.state.errorReference ?? this.state.error);
    }
    if (this.#isUpdate) return undefined as T;
    const link =
      this.#known.link ??
      (await this.#session.get<{ link: string }>(`/responses/${this.correlationId}`)).link;
    return read(
      await this.#session.send("GET", this.#session.pathOf(link), undefined, this.#headers),
    );
  }

  /**
   * Checks that a callback is this request's, whole and fresh, and returns or throws what it says.
   * The standard does not sign callbacks: before parting with goods, ask `result`.
   */
  readCallback({ headers, body }: ReceivedCallback): T {
    const header = (name: string): string | undefined =>
      (typeof headers.get === "function"
        ? (headers as Headers).get(name)
        : (headers as Record<string, unknown>)[name]
      )?.toString();
    if (header("x-correlationid")?.toLowerCase() !== this.correlationId.toLowerCase()) {
      throw new Error("The callback's X-CorrelationID is not this request's");
    }
    const [claimedHash, date] = [header("x-content-hash"), header("x-date")];
    if (claimedHash !== undefined && claimedHash.toLowerCase() !== hash("sha256", body, "hex")) {
      throw new Error("The callback's X-Content-Hash is not that of its body");
    }
    if (date !== undefined && !(Math.abs(Date.parse(date) - Date.now()) <= MAX_DATE_SKEW_MS)) {
      throw new Error("The callback's X-Date is more than five minutes from now");
    }
    const content = JSON.parse(Buffer.from(body).toString());
    if (content.errorCode) throw new GsmaError(content);
    return this.#isUpdate ? (undefined as T) : content;
  }
}
