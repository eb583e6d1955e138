import type { Standard } from "../kit/standard.ts";
import { createApi } from "./api.ts";
import { announce } from "./events/announce.ts";
import { formatCallback, runJob } from "./events/notify.ts";
import { migration } from "./events/store.ts";
import { createProfile } from "./oauth.ts";
import { describeConsent } from "./products.ts";
import { ClientSettings } from "./settings.ts";
import { STANDARD } from "./versions.ts";

/** UK Open Banking Read/Write Data API, v3.1 and v4.0. */
export const uk: Standard = {
  name: STANDARD,
  title: "UK Open Banking",
  banner: { label: "UK", path: "/open-banking/v4.0" },
  tariff: { products: () => ["chaps"] },
  loadDemo: async () => (await import("./demo/index.ts")).play,
  migrations: [migration],
  clientSettings: ClientSettings,
  announce,
  describeConsent,
  start(services) {
    const issuer = services.oauth.addIssuer(createProfile(services));
    return {
      api: createApi(services, issuer),
      formatCallback: (notice) => formatCallback({ services, issuer }, notice),
      runJob: (job) => runJob({ services, issuer }, job),
    };
  },
};
