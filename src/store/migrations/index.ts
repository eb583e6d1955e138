import { engine } from "./001-engine.ts";
import { access } from "./002-access.ts";
import { deliveries } from "./003-deliveries.ts";
import { jobs } from "./004-jobs.ts";
import { authorization } from "./005-authorization.ts";
import { consentSpace } from "./006-consent-space.ts";

export const coreMigrations: readonly string[] = [
  engine,
  access,
  deliveries,
  jobs,
  authorization,
  consentSpace,
];
