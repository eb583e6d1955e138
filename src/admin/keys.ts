import { Type } from "@sinclair/typebox";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { OneOf } from "../http/validation.ts";
import type { KeyStore } from "../security/keys.ts";
import { Name } from "./fields.ts";

/** Rotation of the server's own keys. Each standard has a set. */
export function keyRoutes(app: App, keys: KeyStore, owners: readonly string[]): void {
  const params = Type.Object({ standard: OneOf(owners), kid: Type.Optional(Name) });
  const render = async (owner: string): Promise<object[]> => {
    const { all, signing, encryption } = await keys.of(owner);
    return all.map(({ kid, use }) => ({
      kid,
      use,
      current: [signing.kid, encryption.kid].includes(kid),
    }));
  };

  app.get(
    "/admin/keys/:standard",
    { schema: { summary: "List a standard's keys", params } },
    (request) => render(request.params.standard),
  );

  app.post(
    "/admin/keys/:standard",
    { schema: { summary: "Rotate a standard's keys", params } },
    async (request, reply) => {
      await keys.rotate(request.params.standard);
      reply.code(201);
      return render(request.params.standard);
    },
  );

  app.delete(
    "/admin/keys/:standard/:kid",
    { schema: { summary: "Remove a key", params } },
    async (request, reply) => {
      const { standard, kid = "" } = request.params;
      if (!(await keys.retire(standard, kid))) {
        throw new Problem("conflict", "must name a key that a newer one has replaced", "kid");
      }
      reply.code(204);
    },
  );
}
