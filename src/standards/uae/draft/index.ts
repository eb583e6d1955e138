import { withToken } from "../call.ts";
import { ChangeWith } from "../consents/change.ts";
import { renderErrors } from "../errors.ts";
import { JWT, keyHeader } from "../headers.ts";
import { paymentByKey } from "../payments/routes.ts";
import { pathOf, type Version } from "../version.ts";
import { renderConsent, renderPayment } from "./render.ts";
import { readConsent, readPayment } from "./requests.ts";
import {
  type ConsentData,
  ConsentDetail,
  DETAIL_TYPE,
  NAMESPACE,
  PaymentRequest,
} from "./schemas.ts";

export const draft: Version = {
  name: "2024.03.11-draft1",
  requiresPkce: false,
  maxKeyLength: 128,
  statusFor: { keyReused: 400, unknownTarget: 404 },
  marker: ["Type", DETAIL_TYPE],
  eventMediaType: JWT,
  ConsentChange: ChangeWith("ConsentStatus"),
  PaymentRequest,
  schemas: { DraftConsent: ConsentDetail },
  readConsent,
  consentIdIn: ({ Data }) => (Data as ConsentData).ConsentId,
  readPayment,
  renderConsent,
  renderPayment,
  renderGrant: ({ Data }) => ({ type: DETAIL_TYPE, Type: DETAIL_TYPE, Data }),
  renderEvent: (resource, meta) => ({
    ...resource,
    EventMeta: { ...meta, EventType: NAMESPACE + meta.EventType },
  }),
  statusesWithoutBody: [],
  renderError: (error) => renderErrors(error, NAMESPACE),
  audience: (clientId) => [clientId],
  link: (_origin, path) => path,
  routes(api, base) {
    const path = `${pathOf(base.version)}/payments`;
    // Bank Service Initiation, 4.4.
    withToken(api, base).add(
      "HEAD",
      path,
      {
        summary: "Find a payment by its idempotency key",
        headers: [keyHeader(base.version)],
        answers: { 204: "Location has the payment's path" },
      },
      async (request, reply) => {
        const { id } = await paymentByKey(base, request);
        reply.code(204).header("location", `${path}/${id}`);
      },
    );
  },
};
