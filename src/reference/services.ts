import type { Origins } from "../security/oauth/profile.ts";
import type { AuthorizationServer } from "../security/oauth/server.ts";
import type { Mode } from "../store/mode.ts";

/** What the API reference is built on. */
export interface ReferenceServices {
  readonly mode: Mode;
  readonly oauth: AuthorizationServer;
  readonly origins: Origins;
}
