import { Type } from "@sinclair/typebox";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import type { Services } from "../standards/standard.ts";
import { resendDelivery } from "../store/deliveries.ts";

const schema = {
  summary: "Send a callback again",
  params: Type.Object({
    id: Type.String({ pattern: "^[0-9]{1,18}$", description: "the id of a delivery" }),
  }),
};

export function resendRoute(app: App, { database, wake }: Services): void {
  app.post("/admin/deliveries/:id/resend", { schema }, async ({ params }, reply) => {
    const id = await resendDelivery(database, params.id);
    if (id === undefined) throw new Problem("not_found", "matches no delivery", "id");
    wake();
    reply.code(202);
    return { id };
  });
}
