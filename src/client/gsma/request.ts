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
  #known: Known<T>;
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

  /**
   * Polls until the request has ended. Returns what it made, or throws why it failed. A payment has
   * ended when its money has moved or, if it is to be confirmed, when the money is held.
   */
  async result({ signal }: { readonly signal?: AbortSignal } = {}): Promise<T> {
    const { final } = this.#known;
    if (final && statusOf(final.value) !== "pending") return unlessFailed(final.value);
    if (final) {
      // A synchronous answer came before the outcome, so the request's state has the rest.
      const known = await findRequest<T>(this.#session, this.correlationId);
      if (!known) return final.value;
      this.#known = known;
      this.state = known.state;
    }
    if (this.state?.status === "pending") {
      const path = `/requeststates/${encodeURIComponent(this.state.serverCorrelationId)}`;
      await poll(
        async () => {
          this.state = await this.#session.get<RequestState>(path);
          return this.state;
        },
        ({ status }) => status === "pending",
        signal,
      );
    }
    if (this.state?.status === "failed") {
      throw new GsmaError(this.state.errorReference ?? this.state.error);
    }
    if (this.#isUpdate) return undefined as T;
    const link =
      this.#known.link ??
      (await this.#session.get<{ link: string }>(`/responses/${this.correlationId}`)).link;
    const path = this.#session.pathOf(link);
    const made = await poll(
      async () => read<T>(await this.#session.send("GET", path, undefined, this.#headers)),
      // A link alone does not say that the request has ended.
      (resource) => !this.state && statusOf(resource) === "pending",
      signal,
    );
    return unlessFailed(made);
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

/** What the provider knows of a correlation id. Payglot also names the request's state. */
export async function findRequest<T>(
  session: Session,
  correlationId: string,
): Promise<Known<T> | undefined> {
  const reply = await session.send("GET", `/responses/${encodeURIComponent(correlationId)}`);
  const stateId = reply.headers.get("x-server-correlation-id");
  if (stateId) return { state: await session.get(`/requeststates/${encodeURIComponent(stateId)}`) };
  return reply.status === 404 ? undefined : { link: read<{ link: string }>(reply).link };
}

async function poll<T>(
  ask: () => Promise<T>,
  isPending: (answer: T) => boolean,
  signal: AbortSignal | undefined,
): Promise<T> {
  for (let waitMs = FIRST_POLL_MS; ; waitMs *= 1.5) {
    const answer = await ask();
    if (!isPending(answer)) return answer;
    await sleep(Math.min(waitMs, SLOWEST_POLL_MS), undefined, { signal });
  }
}

/** Undefined for a resource that is not a payment. */
function statusOf(resource: unknown): string | undefined {
  const { transactionStatus, billPaymentStatus } = (resource ?? {}) as Record<string, string>;
  return transactionStatus ?? billPaymentStatus;
}

function unlessFailed<T>(resource: T): T {
  const status = statusOf(resource);
  if (status !== "failed" && status !== "cancelled") return resource;
  throw new GsmaError({
    ...resource,
    errorCategory: "BusinessRule",
    errorCode: "GenericError",
    errorDescription: `The transaction's status is ${status}`,
  });
}
