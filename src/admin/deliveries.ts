import { Type } from "@sinclair/typebox";
import { readShown } from "../engine/paging.ts";
import type { App } from "../http/app.ts";
import { linkNextPage } from "../http/next-page.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import { DELIVERY_STATUSES, listDeliveries, resendDelivery } from "../store/deliveries.ts";
import { serialId } from "./fields.ts";
import type { AdminServices } from "./services.ts";

const DeliveryId = serialId("a delivery");
const params = Type.Object({ id: DeliveryId });

const querystring = Type.Partial(
  Type.Object({
    resourceId: Type.String({ format: "uuid" }),
    status: OneOf(DELIVERY_STATUSES),
    before: DeliveryId,
    limit: Type.Integer({ minimum: 1, maximum: 1000 }),
  }),
  CLOSED,
);

export function deliveryRoutes(app: App, { database, wake }: AdminServices): void {
  app.get(
    "/admin/deliveries",
    { schema: { summary: "List callbacks and their attempts", querystring } },
    async ({ query }, reply) => {
      const { items, next } = await readShown(
        query.limit ?? 100,
        (limit) => listDeliveries(database, { ...query, limit }),
        ({ id }) => id,
      );
      linkNextPage(reply, "before", next);
      return items;
    },
  );

  app.post(
    "/admin/deliveries/:id/resend",
    { schema: { summary: "Send a callback again", params } },
    async (request, reply) => {
      const id = await resendDelivery(database, request.params.id);
      if (id === undefined) throw new Problem("not_found", "matches no delivery", "id");
      wake();
      reply.code(202);
      return { id };
    },
  );
}
