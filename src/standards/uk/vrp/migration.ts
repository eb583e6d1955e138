import { Type } from "@sinclair/typebox";
import jsonPatch, { type Operation } from "fast-json-patch";
import type { FastifyRequest } from "fastify";
import type { Consent } from "../../../engine/consents/consent.ts";
import { OneOf, validate } from "../../../http/validation.ts";
import { requireHeader } from "../../kit/operations/headers.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { hasHash } from "../../kit/submit-once.ts";
import { PAYMENTS_SCOPE, ConsentParams as params, requireConsent } from "../call.ts";
import { badRequest } from "../errors.ts";
import { IDEMPOTENCY, IDEMPOTENCY_KEY } from "../idempotency.ts";
import { consentSchema, consentsPath, renderConsent } from "../payments/consents.ts";
import { checkMatch } from "../payments/match.ts";
import type { ConsentRequest } from "../payments/messages.ts";
import { detailsOf, type Mount } from "../payments/product.ts";
import { upgradeRequest } from "../payments/upgrade.ts";
import { withSignatures } from "../signatures.ts";

// Without `copy`, with which a few operations could make a huge document.
const Patch = Type.Array(
  Type.Object({ op: OneOf(["add", "remove", "replace", "move", "test"]), path: Type.String() }),
  { minItems: 1, maxItems: 50 },
);

/** VRP Profile, Migration of a consent: a client restates a v3.1 consent in the form of v4.0. */
export function migrationRoutes(api: Operations, mount: Mount): void {
  const path = `${consentsPath(mount)}/:ConsentId`;
  const signed = withSignatures(api, mount, PAYMENTS_SCOPE, "client credentials");
  const body = consentSchema(mount);

  signed.add(
    "PUT",
    path,
    { summary: "Restate a v3.1 consent for v4.0", headers: [IDEMPOTENCY_KEY], params, body },
    (request) => migrate(mount, request, () => request.body),
  );
  signed.add(
    "PATCH",
    path,
    {
      summary: "Migrate a v3.1 consent with a JSON Patch",
      headers: [IDEMPOTENCY_KEY],
      params,
      body: Patch,
    },
    (request) =>
      migrate(mount, request, (older) =>
        validate(body, patched(older, request.body as Operation[])),
      ),
  );
}

async function migrate(
  mount: Mount,
  request: FastifyRequest,
  restate: (older: ConsentRequest) => ConsentRequest,
): Promise<object> {
  const key = requireHeader(request, IDEMPOTENCY_KEY);
  const content = { version: mount.version, body: request.body };
  let consent: Consent = await requireConsent(mount, request, mount.product.name);
  const { version, request: older, migrated } = detailsOf(consent);
  if (version !== mount.version && !migrated) {
    const newer = restate(older);
    checkUnchanged(upgradeRequest(older), newer);
    const change = { migrated: { request: newer, key, hash: IDEMPOTENCY.hash(content) } };
    consent = await mount.services.engine.annotateConsent(consent.id, (details) => ({
      ...change,
      ...details,
    }));
  }
  const done = detailsOf(consent).migrated;
  if (done?.key !== key || !hasHash(IDEMPOTENCY, content, done.hash))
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
