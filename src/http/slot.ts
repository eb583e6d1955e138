import type { FastifyRequest } from "fastify";

/** A value that goes with each request. A `WeakMap` would do, but slows every garbage collection. */
export class RequestSlot<T> {
  readonly #key = Symbol();

  get(request: FastifyRequest): T | undefined {
    return Reflect.get(request, this.#key);
  }

  /** For a value that an earlier step has set for every request that gets this far. */
  require(request: FastifyRequest): T {
    const value = this.get(request);
    if (value === undefined) throw new Error("The request did not pass the step that sets this");
    return value;
  }

  set(request: FastifyRequest, value: T): void {
    (request as unknown as Record<symbol, T>)[this.#key] = value;
  }
}
