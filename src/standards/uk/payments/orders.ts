import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { formatInstant } from "../../../engine/clock.ts";
import { ifToPay } from "../../../engine/consents/consent.ts";
import { accessOf } from "../../kit/admission/tokens.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { checkVersion, consentOfToken, envelope, PAYMENTS_SCOPE } from "../call.ts";
import { badRequest } from "../errors.ts";
import { Fields } from "../fields.ts";
import { IDEMPOTENCY_KEY, submitTo } from "../idempotency.ts";
import { PageQuery, pagingOf, withPages } from "../paging.ts";
import { withSignatures } from "../signatures.ts";
import { Risk } from "./blocks.ts";
import { checkMatch } from "./match.ts";
import type { OrderRequest } from "./messages.ts";
import { detailsOf, type Mount, type PaymentOrder, requestIn } from "./product.ts";
import { errorFor } from "./refusals.ts";
import { renderDetail } from "./statuses.ts";

export function orderRoutes(api: Operations, mount: Mount): void {
  const { product, prefix, version, services } = mount;
  const path = `${prefix}/${product.name}s`;
  const body = Type.Unsafe<OrderRequest>(
    Fields({ Data: product.orderData(version), Risk: Risk[version] }),
  );
  const creating = withSignatures(api, mount, PAYMENTS_SCOPE, "authorization code");
  const reading = withSignatures(api, mount, PAYMENTS_SCOPE, "client credentials");
  const params = Type.Object({ [product.idField]: Type.String() });

  creating.add(
    "POST",
    path,
    {
      summary: "Submit a payment order",
      headers: [IDEMPOTENCY_KEY],
      body,
      answers: { 201: "The order" },
    },
    async (request, reply) => {
      const { Data, Risk } = request.body;
      const consent = ifToPay(consentOfToken(request, Data.ConsentId, "Data.ConsentId"));
      if (!consent || detailsOf(consent).product !== product.name)
        throw badRequest(
          "Resource.ConsentMismatch",
          "Data.ConsentId",
          "is for another kind of payment",
        );
      checkVersion(consent, version, "Data.ConsentId");
      const counted = await submitTo(mount, request, `${product.name}s`, (submission) => {
        const agreed = requestIn(consent, version);
        checkMatch(agreed.Data.Initiation, Data.Initiation, ["Data", "Initiation"]);
        checkMatch(agreed.Risk, Risk, ["Risk"]);
        return product.submit(mount, submission, consent, request.body);
      });
      const order = await product.findOrder(services.engine.read, product.orderIdOf(counted) ?? "");
      if (!order) throw errorFor(counted.refusal);
      reply.code(201);
      return renderOrder(mount, request, order, order.id);
    },
  );

  reading.add(
    "GET",
    `${path}/:${product.idField}`,
    { summary: "Read a payment order", params },
    async (request) => renderOrder(mount, request, await requireOrder(mount, request)),
  );

  reading.add(
    "GET",
    `${path}/:${product.idField}/payment-details`,
    { summary: "Read the statuses of an order's payments", params, query: PageQuery },
    async (request) => {
      const { page = 1 } = request.query;
      const { consent, payments } = await requireOrder(mount, request);
      const orderId = ifToPay(consent)?.orderId;
      const { items, total } = orderId
        ? await services.engine.read.payments({ orderId }, pagingOf(page))
        : { items: page === 1 ? payments : [], total: payments.length };
      const PaymentStatus = items.map((payment) => renderDetail(payment, version));
      return withPages(envelope(mount, request, { PaymentStatus }), page, total);
    },
  );
}

async function requireOrder(
  { product, services, version }: Mount,
  request: FastifyRequest,
): Promise<PaymentOrder> {
  const { name, idField } = product;
  const id = (request.params as Record<string, string>)[idField] ?? "";
  const order = await product.findOrder(services.engine.read, id);
  if (
    order?.consent.clientId !== accessOf(request).client.id ||
    detailsOf(order.consent).product !== name
  )
    throw badRequest("Resource.NotFound", idField, "matches no payment order");
  checkVersion(order, version, idField);
  return order;
}

async function renderOrder(
  mount: Mount,
  request: FastifyRequest,
  order: PaymentOrder,
  createdId?: string,
): Promise<object> {
  const { product, version } = mount;
  const { Data, Risk } = requestIn(order.consent, version);
  const rendered = {
    [product.idField]: order.id,
    ConsentId: order.consent.id,
    CreationDateTime: formatInstant(order.createdAt),
    ...(await product.renderOrder(mount, order)),
    Initiation: Data.Initiation,
  };
  // Of all orders, only a variable recurring payment repeats its consent's `Risk`.
  return envelope(mount, request, rendered, createdId, Data.ControlParameters && Risk);
}
