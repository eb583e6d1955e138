import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import { type Order, progressOf } from "../engine/orders/order.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { Name } from "./fields.ts";

const PATH = "/admin/orders/:id";
const params = Type.Object({ id: Name });

export function orderRoutes(app: App, engine: Engine): void {
  const requireOrder = async (id: string): Promise<Order> => {
    const order = await engine.read.find("order", id);
    if (!order) throw new Problem("not_found", "matches no order", "id");
    return order;
  };

  app.get(
    PATH,
    { schema: { summary: "Read an order and its progress", params } },
    async (request) => renderOrder(await requireOrder(request.params.id)),
  );

  app.delete(
    PATH,
    { schema: { summary: "Cancel what an order has yet to pay", params } },
    async (request, reply) => {
      await engine.cancelOrder((await requireOrder(request.params.id)).id);
      reply.code(204);
    },
  );
}

function renderOrder(order: Order): object {
  const { id, clientId, standard, status, stopReason, authority, total } = order;
  const { waiting, cancelled, underWay, completed, failed, ...rest } = progressOf(order);
  return {
    id,
    clientId,
    standard,
    status,
    stopReason,
    authority: authority.kind,
    consentId: authority.kind === "consent" ? authority.consentId : undefined,
    instructions: { total, waiting, cancelled },
    payments: { underWay, completed, failed },
    lastRefusal: rest.lastRefusal,
    nextDueAt: rest.nextDueAt === undefined ? undefined : formatInstant(rest.nextDueAt),
    createdAt: formatInstant(order.createdAt),
  };
}
