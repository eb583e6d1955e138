import type { Standard } from "../kit/standard.ts";
import { createApi } from "./api.ts";
import { describeConsent } from "./consents.ts";
import { announce, formatCallback } from "./requests/callbacks.ts";
import { pollsMigration } from "./requests/polls.ts";
import { ClientSettings, STANDARD } from "./settings.ts";

/** GSMA Mobile Money API 1.2. */
export const gsma: Standard = {
  name: STANDARD,
  title: "GSMA Mobile Money",
  migrations: [pollsMigration],
  clientSettings: ClientSettings,
  announce,
  describeConsent,
  start: (services) => ({ api: createApi(services), formatCallback }),
};
