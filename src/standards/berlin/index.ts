import type { Standard } from "../kit/standard.ts";
import { createApi } from "./api.ts";
import { migrations } from "./migrations.ts";
import { announce, formatCallback } from "./notifications/notices.ts";
import { describeConsent } from "./payments/facts.ts";
import { SCHEME_NAMES } from "./payments/products.ts";
import { createProfile } from "./sca/oauth.ts";
import { concludePrompt, runJob } from "./sca/outcomes.ts";
import { PROMPT_KIND } from "./sca/start.ts";
import { clientSettings, STANDARD } from "./settings.ts";

/** Berlin Group NextGenPSD2 1.3: payment initiation, confirmation of funds and signing baskets. */
export const berlin: Standard = {
  name: STANDARD,
  title: "Berlin Group NextGenPSD2",
  banner: { label: "Berlin", path: "/v1" },
  secrets: { fields: ["AuthenticationData"] },
  tariff: { products: () => SCHEME_NAMES },
  demoFees: [
    { product: "berlin/target-2-payments", fixed: "5" },
    { product: "berlin/cross-border-credit-transfers", fixed: "7.50", percent: "0.1" },
  ],
  loadDemo: async () => (await import("./demo/index.ts")).play,
  migrations,
  clientSettings,
  announce,
  describeConsent,
  start(services) {
    services.prompts.handle(PROMPT_KIND, (...told) => concludePrompt(services, ...told));
    return {
      api: createApi(services, services.oauth.addIssuer(createProfile(services))),
      formatCallback,
      runJob: (job) => runJob(services, job),
    };
  },
};
