import type { AddressPolicy } from "../delivery/address.ts";
import type { Engine } from "../engine/engine.ts";
import type { ClientRegistry } from "../security/clients.ts";
import type { KeyStore } from "../security/keys.ts";
import type { Origins } from "../security/oauth/profile.ts";
import type { Operators } from "../security/operators.ts";
import type { SignIn } from "../security/sign-in.ts";
import type { Tokens } from "../security/tokens.ts";
import type { Health } from "../standards/kit/host.ts";
import type { Standard } from "../standards/kit/standard.ts";
import type { Database } from "../store/database.ts";
import type { Queue } from "../store/storage.ts";

/** What the admin API is built on. */
export interface AdminServices {
  readonly standards: readonly Standard[];
  readonly engine: Engine;
  readonly database: Database;
  readonly clients: ClientRegistry;
  readonly tokens: Tokens;
  readonly operators: Operators;
  readonly signIn: SignIn;
  readonly keys: KeyStore;
  readonly addresses: AddressPolicy;
  readonly origins: Origins;
  wake(queue?: Queue): void;
  health(): Promise<Health>;
}
