import type { CodeChannel } from "../security/one-time-codes.ts";
import { SANDBOX_CODE } from "./demo-data.ts";

/** The code is always the same, so nothing has to be delivered. It outlasts a debugging session. */
export const sandboxCodes: CodeChannel = {
  lifetimeSeconds: 86_400,
  maxOutstanding: Number.MAX_SAFE_INTEGER,
  newCode: () => SANDBOX_CODE,
  deliver: async () => {},
};
