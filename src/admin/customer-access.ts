import { Type } from "@sinclair/typebox";
import type { App } from "../http/app.ts";
import { CLOSED } from "../http/validation.ts";
import { Name, requireCustomer } from "./fields.ts";
import type { AdminServices } from "./services.ts";

const params = Type.Object({ id: Name });
const NewPassword = Type.Object({ password: Name }, CLOSED);

/** The two factors of the built-in sign-in. */
export function customerAccessRoutes(app: App, { engine, signIn, origins }: AdminServices): void {
  app.put(
    "/admin/customers/:id/password",
    { schema: { summary: "Set a customer's password", params, body: NewPassword } },
    async (request, reply) => {
      const { id } = await requireCustomer(engine.read, request.params.id);
      await signIn.setPassword(id, request.body.password);
      reply.code(204);
    },
  );

  app.post(
    "/admin/customers/:id/authenticator",
    { schema: { summary: "Enrol a customer's authenticator app", params } },
    async (request, reply) => {
      const { id } = await requireCustomer(engine.read, request.params.id);
      reply.code(201);
      return signIn.authenticators.enrol(id, new URL(origins.url).hostname);
    },
  );

  app.delete(
    "/admin/customers/:id/authenticator",
    { schema: { summary: "Remove a customer's authenticator app", params } },
    async (request, reply) => {
      const { id } = await requireCustomer(engine.read, request.params.id);
      await signIn.authenticators.remove(id);
      reply.code(204);
    },
  );
}
