import type { FastifyRequest } from "fastify";

/** A value that goes with each request. A `WeakMap` would do, but slows every garbage collection. */
export class RequestSlot<T> {
  readonly #key = Symbol();

  get(request: FastifyRequest): T | undefined {
    return Reflect.get(request, this.#key);
  }

  set(request: FastifyRequest, value: T): void {
    (request as unknown as Record<symbol, T>)[this.#key] = value;
  }
}
