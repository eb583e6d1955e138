import type { Standard } from "../kit/standard.ts";
import { createApi } from "./api.ts";
import { concludePrompt } from "./dfsp/consent-requests.ts";
import { announceRevocation } from "./dfsp/consents.ts";
import { migrations } from "./flow/migrations.ts";
import {
  AUTH_SERVICE,
  clientFields,
  clientSettings,
  findClientFaults,
  OTHER_DFSP,
  schemeOf,
  serverSettings,
} from "./settings.ts";
import { Switchboard } from "./switchboard.ts";
import { STANDARD } from "./wire/message.ts";

/** Mojaloop Third Party API v1.0, and the parts of FSPIOP v1.1 that its transfers need. */
export const mojaloop: Standard = {
  name: STANDARD,
  title: "Mojaloop Third Party API",
  banner: { label: "Mojaloop", path: "/mojaloop" },
  secrets: { fields: ["authenticationValue"] },
  tariff: {
    // The sandbox's second DFSP is always allowed, so that one tariff serves both modes.
    products: (setting) =>
      [setting("mojaloopDfspId"), OTHER_DFSP].flatMap((id) => [`outgoing/${id}`, `incoming/${id}`]),
  },
  demoFees: [{ product: "mojaloop/incoming/demobank", percent: "1" }],
  loadDemo: async () => (await import("./demo/index.ts")).play,
  migrations,
  serverSettings,
  idleSettings(setting, mode): Record<string, string> {
    if (mode === "live" || setting("mojaloopHubUrl")) return {};
    const when = "without --mojaloop-hub-url";
    return { mojaloopCert: when, mojaloopKey: when, mojaloopCa: when };
  },
  clientSettings,
  clientFields,
  findClientFaults,
  institutionIds: (setting) => [`${setting("mojaloopDfspId")}`],
  reportsOutcomes: true,
  announce: announceRevocation,
  describeConsent: ({ purpose }) =>
    purpose === "payments"
      ? {
          title: {
            en: "Linked account: you confirm each payment",
            ar: "حساب مرتبط: تؤكد كل دفعة بنفسك",
          },
        }
      : {},

  describeSandbox(services) {
    const { dfspId, hubId, hasHub } = schemeOf(services);
    return {
      dfspId,
      hubId,
      ...(hasHub && { otherDfspId: OTHER_DFSP, authServiceId: AUTH_SERVICE }),
    };
  },

  start(services) {
    const board = new Switchboard(services);
    services.prompts.handle(STANDARD, (prompt, conclusion) =>
      board.act(`${prompt.details.dfspId}`, (self) => concludePrompt(self, prompt, conclusion)),
    );
    return {
      api: createApi(services, board),
      formatCallback: (notice) => board.outbound.format(notice),
      callsOnlyProvider: !board.scheme.hasHub,
      runJob: ({ task }) => board.runJob(task),
    };
  },
};
