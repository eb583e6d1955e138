import type { Core } from "../engine/core/core.ts";
import type { Database } from "../store/database.ts";
import { StartupError } from "../store/startup-error.ts";
import type { Cleanup } from "./cleanup.ts";
import { type Config, variableOf } from "./settings.ts";

/** The provider's core, if the settings name one. A database never changes its system of record. */
export async function connectCore(
  config: Config,
  database: Database,
  cleanup: Cleanup,
): Promise<Core | undefined> {
  const [first] = await database.query<{ inCore: boolean }>(
    `SELECT core_id IS NOT NULL AS "inCore" FROM accounts WHERE kind = 'customer' LIMIT 1`,
  );
  if (first && first.inCore !== (config.coreUrl !== undefined)) {
    throw new StartupError(
      first.inCore
        ? "This database's accounts are held by a core: give its address with --core-url"
        : "This database has accounts in the built-in ledger: use another one with --core-url",
    );
  }
  if (config.coreUrl === undefined) return undefined;
  const [{ CoreConnection }, { HttpCore }] = await Promise.all([
    import("../core/connection.ts"),
    import("../core/http-core.ts"),
  ]);
  const connection = new CoreConnection({ url: config.coreUrl, ...coreAccess(config) });
  cleanup.add(() => connection.close());
  return new HttpCore(connection);
}

export function coreAccess(config: Config): { token: string; timeoutMs: number } {
  if (config.coreToken === undefined) {
    throw new StartupError(`The core needs its token: set ${variableOf("coreToken")}`);
  }
  return { token: config.coreToken, timeoutMs: config.coreTimeoutSeconds * 1000 };
}
