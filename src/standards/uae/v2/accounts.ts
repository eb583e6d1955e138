import type { Account } from "../../../engine/accounts/account.ts";
import type { Engine } from "../../../engine/engine.ts";

/** The account unless it is closed, here or in the provider's core. No client is led to pay one that is. */
export async function findOpenAccount(engine: Engine, id: string): Promise<Account | undefined> {
  const account = await engine.read.find("account", id);
  return account && (await engine.withBalance(account)).state !== "closed" ? account : undefined;
}
