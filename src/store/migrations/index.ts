import { engine } from "./001-engine.ts";
import { access } from "./002-access.ts";
import { deliveries } from "./003-deliveries.ts";

export const coreMigrations: readonly string[] = [engine, access, deliveries];
