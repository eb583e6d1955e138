import type { Engine } from "../engine/engine.ts";
import type { Prompts } from "../prompts/prompts.ts";
import type { ClientRegistry } from "../security/clients.ts";
import type { Origins } from "../security/oauth/profile.ts";
import type { Operators } from "../security/operators.ts";
import type { Database } from "../store/database.ts";
import type { Mode } from "../store/mode.ts";

/** What the console is built on. */
export interface ConsoleServices {
  readonly mode: Mode;
  readonly engine: Engine;
  readonly database: Database;
  readonly clients: ClientRegistry;
  readonly operators: Operators;
  readonly prompts: Prompts;
  readonly origins: Origins;
}
