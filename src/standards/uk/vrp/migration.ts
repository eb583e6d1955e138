import { Type } from "@sinclair/typebox";
import jsonPatch, { type Operation } from "fast-json-patch";
import type { FastifyRequest } from "fastify";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { App } from "../../../http/app.ts";
import { OneOf, validate } from "../../../http/validation.ts";
import { PAYMENTS_SCOPE, ConsentParams as params, requireConsent } from "../call.ts";
import { badRequest } from "../errors.ts";
import { idempotencyOf } from "../idempotency.ts";
import { consentSchema, consentsPath, renderConsent } from "../payments/consents.ts";
import { checkMatch } from "../payments/match.ts";
import type { ConsentRequest } from "../payments/messages.ts";
import { detailsOf, type Mount } from "../payments/product.ts";
import { upgradeRequest } from "../payments/upgrade.ts";
import { admitSigned } from "../signatures.ts";

// Without `copy`, with which a few operations could make a huge document.
const Patch = Type.Array(
  Type.Object({ op: OneOf(["add", "remove", "replace", "move", "test"]), path: Type.String() }),
  { minItems: 1, maxItems: 50 },
);

/** VRP Profile, Migration of a consent: a client restates a v3.1 consent in the form of v4.0. */
export function migrationRoutes(app: App, mount: Mount): void {
  const path = `${consentsPath(mount)}/:ConsentId`;
  const hooks = admitSigned(mount, PAYMENTS_SCOPE, "client credentials");
  const body = consentSchema(mount);

  app.put(path, { ...hooks, schema: { params, body } }, (request) =>
    migrate(mount, request, () => request.body),
  );
  app.patch(path, { ...hooks, schema: { params, body: Patch } }, (request) =>
    migrate(mount, request, (older) => validate(body, patched(older, request.body as Operation[]))),
  );
}

async function migrate(
  mount: Mount,
  request: FastifyRequest,
  restate: (older: ConsentRequest) => ConsentRequest,
): Promise<object> {
  const { key, hash } = idempotencyOf(mount, request);
  let consent: Consent = await requireConsent(mount, request, mount.product.name);
  const { version, request: older, migrated } = detailsOf(consent);
  if (version !== mount.version && !migrated) {
    const newer = restate(older);
    checkUnchanged(upgradeRequest(older), newer);
    const change = { migrated: { request: newer, key, hash } };
    consent = await mount.services.engine.annotateConsent(consent.id, (details) => ({
      ...change,
      ...details,
    }));
  }
  const done = detailsOf(consent).migrated;
  if (done?.key !== key || done.hash !== hash)
    throw badRequest("Resource.InvalidConsentStatus", "ConsentId", "needs no migration");
  return renderConsent(mount, request, consent);
}

/** The client may choose the codes that v4.0 has no like of. All else must stay as it was agreed. */
function checkUnchanged(expected: ConsentRequest, given: ConsentRequest): void {
  checkMatch(expected.Data, given.Data, ["Data"]);
  const { PaymentContextCode, PaymentPurposeCode, CategoryPurposeCode, DeliveryAddress } =
    given.Risk as Record<string, unknown>;
  const open = { PaymentContextCode, PaymentPurposeCode, CategoryPurposeCode };
  const { AddressType } = (DeliveryAddress ?? {}) as Record<string, unknown>;
  const { DeliveryAddress: address } = expected.Risk as { DeliveryAddress?: object };
  checkMatch(
    { ...open, ...expected.Risk, DeliveryAddress: address && { AddressType, ...address } },
    given.Risk,
    ["Risk"],
  );
}

function patched(document: object, operations: readonly Operation[]): unknown {
  let result: unknown = structuredClone(document);
  for (const [index, operation] of operations.entries()) {
    try {
      result = jsonPatch.applyOperation(result, structuredClone(operation), true).newDocument;
    } catch {
      throw badRequest("Field.Invalid", `[${index}]`, "cannot be applied to the consent");
    }
  }
  return result;
}
