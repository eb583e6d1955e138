import type { AdminServices } from "../admin/services.ts";
import type { Prompts } from "../prompts/prompts.ts";
import type { AuthorizationServer } from "../security/oauth/server.ts";

/** What the sandbox's controls are built on. */
export interface SandboxServices extends AdminServices {
  readonly oauth: AuthorizationServer;
  readonly prompts: Prompts;
}
