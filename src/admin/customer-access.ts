import { Type } from "@sinclair/typebox";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED } from "../http/validation.ts";
import type { Services } from "../standards/standard.ts";
import { Name } from "./fields.ts";

const params = Type.Object({ id: Name });
const NewPassword = Type.Object({ password: Name }, CLOSED);

/** The two factors of the built-in sign-in. */
export function customerAccessRoutes(app: App, { engine, signIn, origins }: Services): void {
  async function requireCustomer(id: string): Promise<string> {
    if (await engine.read.find("customer", id)) return id;
    throw new Problem("not_found", "matches no customer", "id");
  }

  app.put(
    "/admin/customers/:id/password",
    { schema: { summary: "Set a customer's password", params, body: NewPassword } },
    async (request, reply) => {
      await signIn.setPassword(await requireCustomer(request.params.id), request.body.password);
      reply.code(204);
    },
  );

  app.post(
    "/admin/customers/:id/authenticator",
    { schema: { summary: "Enrol a customer's authenticator app", params } },
    async (request, reply) => {
      const id = await requireCustomer(request.params.id);
      reply.code(201);
      return signIn.authenticators.enrol(id, new URL(origins.url).hostname);
    },
  );

  app.delete(
    "/admin/customers/:id/authenticator",
    { schema: { summary: "Remove a customer's authenticator app", params } },
    async (request, reply) => {
      await signIn.authenticators.remove(await requireCustomer(request.params.id));
      reply.code(204);
    },
  );
}
