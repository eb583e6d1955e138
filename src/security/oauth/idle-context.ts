import type { AsyncLocalStorage } from "node:async_hooks";

const IDLE_MS = 200;
// The library gives no public way to its store, so a release that moves it loses only speed.
export const STORE_MODULE = "oidc-provider/lib/helpers/als.js";

let store: Promise<AsyncLocalStorage<unknown> | undefined> | undefined;
let running = 0;
let timer: NodeJS.Timeout | undefined;

/**
 * oidc-provider keeps each request's context in an AsyncLocalStorage. Before Node 24, its first use
 * hooks every promise of the process for good, which slows payments that never touch OAuth. This
 * middleware switches it off while no OAuth request runs; the next one switches it on again.
 */
export async function releaseContextWhenIdle(
  _context: unknown,
  next: () => Promise<unknown>,
): Promise<void> {
  store ??= import(STORE_MODULE).then(
    (module) => module.default,
    () => undefined,
  );
  const storage = await store;
  running += 1;
  try {
    await next();
  } finally {
    running -= 1;
    clearTimeout(timer);
    timer = setTimeout(() => running === 0 && storage?.disable(), IDLE_MS).unref();
  }
}
