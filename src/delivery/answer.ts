import type { Dispatcher } from "undici";

// Drops a byte-order mark.
const utf8 = new TextDecoder();

export interface Answer {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: string;
}

/**
 * Collects a receiver's answer without making a stream of it. The status is the answer: a body that
 * is too long, breaks off or never ends is left out, and does not change it.
 */
export class AnswerReader implements Dispatcher.DispatchHandler {
  readonly #signal: AbortSignal;
  readonly #resolve: (answer: Answer) => void;
  readonly #reject: (reason: Error) => void;
  readonly #chunks: Buffer[] = [];
  #controller: Dispatcher.DispatchController | undefined;
  #head: Answer | undefined;

  constructor(
    signal: AbortSignal,
    resolve: (answer: Answer) => void,
    reject: (reason: Error) => void,
  ) {
    this.#signal = signal;
    this.#resolve = resolve;
    this.#reject = reject;
    // A request that is still queued or connecting has no controller, and is cut off when it starts.
    signal.addEventListener("abort", () => {
      this.#controller?.abort(signal.reason);
      this.onResponseError(undefined, signal.reason);
    });
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#signal.aborted) controller.abort(this.#signal.reason);
  }

  onResponseStart(_: unknown, status: number, headers: Answer["headers"]): void {
    if (status >= 200) this.#head = { status, headers, body: "" };
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    this.#controller = undefined;
    const body = this.#chunks.length > 0 ? utf8.decode(Buffer.concat(this.#chunks)) : "";
    if (this.#head) this.#resolve({ ...this.#head, body });
    else this.#reject(new Error("the answer has no final status"));
  }

  onResponseError(_: unknown, error: Error): void {
    this.#controller = undefined;
    if (this.#head) this.#resolve(this.#head);
    else this.#reject(error);
  }
}
