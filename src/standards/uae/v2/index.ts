import { ChangeWith } from "../consents/change.ts";
import { renderErrors } from "../errors.ts";
import { pathOf, type Version } from "../version.ts";
import { fileRoutes } from "./files/routes.ts";
import { lookupRoutes } from "./lookups.ts";
import { PAYEE_PATH, payeeRoutes } from "./payee/routes.ts";
import { ConsentInformation, PaymentInformation } from "./personal.ts";
import { renderConsent, renderPayment } from "./render.ts";
import { readConsent, readPayment } from "./requests.ts";
import { type ConsentData, ConsentDetail, DETAIL_TYPE, PaymentRequest } from "./schemas.ts";

const name = "v2.1";

export const v2: Version = {
  name,
  requiresPkce: true,
  maxKeyLength: 40,
  statusFor: { keyReused: 409, unknownTarget: 400 },
  marker: ["type", DETAIL_TYPE],
  eventMediaType: "application/jwe",
  ConsentChange: ChangeWith("Status"),
  PaymentRequest,
  schemas: { Consent: ConsentDetail, ConsentInformation, PaymentInformation },
  readConsent,
  consentIdIn: ({ consent }) => (consent as ConsentData).ConsentId,
  readPayment,
  renderConsent,
  renderPayment,
  renderGrant: (consent) => ({ type: DETAIL_TYPE, consent }),
  renderEvent: ({ Data }, Meta) => ({ Data, Meta }),
  statusesWithoutBody: [401, 404, 405, 406, 415, 429],
  renderError: renderErrors,
  audience: (clientId, path) => (path.startsWith(PAYEE_PATH) ? clientId : [clientId]),
  link: (origin, path) => origin + pathOf({ name }) + path,
  routes(api, base) {
    for (const routes of [lookupRoutes, fileRoutes, payeeRoutes]) routes(api, base);
  },
};
