// Runs before each test file. A worker loads modules once and keeps them for all its files, so a
// module that tests share must not register hooks, or keep a file's state, at its top level.
import { Agent, setGlobalDispatcher } from "undici";
import { afterAll, vi } from "vitest";
import { closeAll } from "./closing.ts";
import { returnKeysToPool } from "./key-pool.ts";
import { reusePasswordHashes } from "./password-hashes.ts";

vi.restoreAllMocks();
vi.useRealTimers();
vi.unstubAllEnvs();
// The previous file may have put in a dispatcher that trusts its own server.
setGlobalDispatcher(new Agent());
returnKeysToPool();
reusePasswordHashes();
afterAll(closeAll);
