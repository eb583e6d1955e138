// Runs before each test file. A worker loads modules once and keeps them for all its files, so a
// module that tests share must not register hooks, or keep a file's state, at its top level.
import { Agent, setGlobalDispatcher } from "undici";
import { afterAll, vi } from "vitest";
import { closeAll } from "./closing.ts";
import { hashPasswordsCheaply } from "./password-hashes.ts";
import "./quick-keys.js";

vi.restoreAllMocks();
vi.useRealTimers();
vi.unstubAllEnvs();
// The previous file may have put in a dispatcher that trusts its own server.
setGlobalDispatcher(new Agent());
hashPasswordsCheaply();
afterAll(closeAll);
