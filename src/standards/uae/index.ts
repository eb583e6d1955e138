import type { Standard } from "../kit/standard.ts";
import { createApi } from "./api.ts";
import { describeConsent } from "./consents/facts.ts";
import { groupsMigration } from "./consents/groups.ts";
import { engineIdOf } from "./consents/record.ts";
import { PAYMENT_TYPES } from "./consents/wording.ts";
import { Closed } from "./fields.ts";
import { createProfile } from "./oauth.ts";
import { CURRENCY, type Platform, STANDARD } from "./version.ts";
import { announce, formatWebhook } from "./webhooks.ts";

/** UAE Open Finance, Bank Service Initiation. Payglot plays both the platform and the bank. */
export const uae: Standard = {
  name: STANDARD,
  title: "UAE Open Finance",
  banner: { label: "UAE", path: "/open-finance/payment/v2.1" },
  tariff: { products: () => PAYMENT_TYPES, currency: CURRENCY },
  loadDemo: async () => (await import("./demo/index.ts")).play,
  migrations: [groupsMigration],
  clientSettings: Closed({}),
  announce,
  engineIdOf,
  describeConsent,
  noteWithdrawal: (details) => ({ ...details, revokedBy: "LFI.InitiatedByUser" }),
  start(services) {
    const issuer = services.oauth.addIssuer(createProfile(() => platform));
    const platform: Platform = { services, issuer };
    return {
      api: createApi(platform),
      formatCallback: (notice) => formatWebhook(platform, notice),
    };
  },
};
