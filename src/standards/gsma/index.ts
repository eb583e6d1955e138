import type { Standard } from "../kit/standard.ts";
import { createApi } from "./api.ts";
import { describeConsent } from "./consents.ts";
import { specificDaysMigration } from "./mandates/migration.ts";
import { announce, formatCallback } from "./requests/callbacks.ts";
import { announceToFollowers, followersMigration, tellFollowers } from "./requests/followers.ts";
import { pollsMigration } from "./requests/polls.ts";
import { ClientSettings, STANDARD } from "./settings.ts";
import { TransactionType } from "./transactions/schemas.ts";

/** GSMA Mobile Money API 1.2. */
export const gsma: Standard = {
  name: STANDARD,
  title: "GSMA Mobile Money",
  banner: { label: "GSMA", path: "/1.2.0/mm" },
  secrets: {
    fields: ["authorisationCode"],
    // An authorisation code also travels as a path's last segment and as a request's reference.
    values: [
      /(?<=\/authorisationcodes\/)\d+/g,
      /(?<="(?:objectReference|reference)"\s*:\s*")\d{14}(?=")/g,
    ],
  },
  tariff: {
    products: () => (TransactionType.enum as string[]).filter((type) => type !== "reversal"),
    neverCharged: ["reversal"],
  },
  loadDemo: async () => (await import("./demo/index.ts")).play,
  migrations: [pollsMigration, specificDaysMigration, followersMigration],
  clientSettings: ClientSettings,
  announce: (...told) => [...announce(...told), ...announceToFollowers(...told)],
  describeConsent,
  start: (services) => ({
    api: createApi(services),
    formatCallback,
    runJob: (job) => tellFollowers(services, job),
  }),
};
