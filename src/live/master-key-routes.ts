import type { App } from "../http/app.ts";
import { countSealed, reseal } from "../security/sealed.ts";
import type { MasterKeyVault } from "../security/vault.ts";
import type { Queryable } from "../store/database.ts";

export function masterKeyRoutes(app: App, db: Queryable, vault: MasterKeyVault): void {
  const describe = async (): Promise<object> => ({
    keyId: vault.keyId,
    secrets: await countSealed(db),
  });

  app.get(
    "/admin/master-key",
    { schema: { summary: "Count the secrets under each key" } },
    describe,
  );

  app.post(
    "/admin/master-key/reseal",
    { schema: { summary: "Move every secret to the current master key" } },
    async () => ({ resealed: await reseal(db, vault), ...(await describe()) }),
  );
}
