import { AsyncLocalStorage } from "node:async_hooks";
import { expect, test } from "vitest";
import { STORE_MODULE } from "../../src/security/oauth/idle-context.ts";

// Without it the server still works, and is slower in silence.
test("oidc-provider keeps its request context where the server looks for it", async () => {
  expect((await import(STORE_MODULE)).default).toBeInstanceOf(AsyncLocalStorage);
});
