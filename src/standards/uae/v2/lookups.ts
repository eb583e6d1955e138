import { Type } from "@sinclair/typebox";
import { normalValue } from "../../../engine/accounts/identifiers.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { wasGranted } from "../../../engine/consents/consent.ts";
import { noteRecords } from "../../../http/explain.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { answer, maySee, originOf, senderOf, withToken } from "../call.ts";
import { consentsLinkedTo } from "../consents/groups.ts";
import { consentLinks, consentResource } from "../consents/resource.ts";
import { consentParams, requireConsent } from "../consents/routes.ts";
import { faultIn } from "../errors.ts";
import { Text } from "../fields.ts";
import { keyHeader } from "../headers.ts";
import { paymentByKey } from "../payments/routes.ts";
import { type Base, type Platform, pathOf } from "../version.ts";
import { findOpenAccount } from "./accounts.ts";
import { requestOf } from "./requests.ts";

const MAX_NAME = 70;

export function lookupRoutes(api: Operations, base: Base): void {
  const { version } = base;
  const path = pathOf(version);
  const admitted = withToken(api, base);

  admitted.add(
    "GET",
    `${path}/payment-consents`,
    {
      summary: "List the consents that share a base consent",
      query: Type.Object({ baseConsentId: Text(128) }),
    },
    async (request, reply) => {
      // The operation returns "all" of them, and has no parameters for paging.
      const all: object[] = [];
      const group = consentsLinkedTo(senderOf(base, request), request.query.baseConsentId);
      for await (const consents of group) {
        const resources = consents
          .filter((consent) => maySee(base, request, consent, consent.id))
          .map((consent) => consentResource(base, originOf(base, request), consent));
        all.push(...(await Promise.all(resources)));
      }
      return answer(base, reply, all);
    },
  );

  admitted.add(
    "GET",
    `${path}/payment-consents/:ConsentId/refund`,
    { summary: "Get the account to refund a consent's payments to", ...consentParams },
    async (request, reply) => {
      const consent = await requireConsent(base, request, request.params.ConsentId);
      const { ConsentId, BaseConsentId } = requestOf(consent);
      const Data = {
        ConsentId,
        BaseConsentId,
        RefundAccount: await refundAccountOf(base, consent),
      };
      const { Self, Related } = await consentLinks(base, originOf(base, request), consent);
      return answer(base, reply, { Data, Links: { Self: `${Self}/refund`, Related } });
    },
  );

  admitted.add(
    "GET",
    `${path}/payments`,
    { summary: "Find a payment by its idempotency key", headers: [keyHeader(version)] },
    async (request, reply) => {
      const { id } = await paymentByKey(base, request);
      noteRecords(request, id);
      return answer(base, reply, {
        Data: {},
        Links: { Self: version.link(originOf(base, request), `/payments/${id}`) },
      });
    },
  );
}

/** A refund comes after the consent is used up or has expired, so only a revocation ends this. */
async function refundAccountOf({ services }: Platform, consent: PaymentConsent): Promise<object> {
  if (!requestOf(consent).Permissions?.includes("ReadRefundAccount")) {
    throw faultIn(
      "ConsentId",
      403,
      "AccessToken.InvalidScope",
      "lacks the permission ReadRefundAccount",
    );
  }
  if (!wasGranted(consent) || consent.status === "revoked") {
    throw faultIn("ConsentId", 400, "Consent.Invalid", "was not authorized, or is revoked");
  }
  const account = await findOpenAccount(services.engine, consent.accountId ?? "");
  if (!account?.identifiers.iban) {
    throw faultIn(
      "ConsentId",
      403,
      "Consent.PermanentAccountAccessFailure",
      "is on an account that is closed or has no IBAN",
    );
  }
  const en = [...account.name].slice(0, MAX_NAME).join("");
  const Identification = normalValue({ type: "iban", value: account.identifiers.iban });
  return { SchemeName: "IBAN", Identification, Name: { en } };
}
