import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { readShown } from "../engine/paging.ts";
import type { App } from "../http/app.ts";
import { linkNextPage } from "../http/next-page.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED } from "../http/validation.ts";
import { ADMIN } from "../security/operators.ts";
import { listActions } from "../store/operator-actions.ts";
import { serialId } from "./fields.ts";
import type { AdminServices } from "./services.ts";

const OperatorName = Type.String({
  pattern: "^[A-Za-z0-9][A-Za-z0-9@._-]{0,63}$",
  description: "up to 64 letters, digits and any of @._-",
});

const Named = Type.Object({ name: OperatorName }, CLOSED);

const AuditQuery = Type.Partial(
  Type.Object({
    operator: OperatorName,
    before: serialId("an action"),
    limit: Type.Integer({ minimum: 1, maximum: 1000 }),
  }),
  CLOSED,
);

/** A token for each person or system, so that the audit trail can say who acted. */
export function operatorAccessRoutes(app: App, { operators, database }: AdminServices): void {
  async function requireAdmin(request: FastifyRequest): Promise<void> {
    if ((await operators.authenticate(request)) === ADMIN) return;
    throw new Problem("unauthenticated", "must be the admin token itself", "Authorization");
  }

  app.get("/admin/operators", { schema: { summary: "List the named operators" } }, () =>
    operators.list(),
  );

  app.post(
    "/admin/operators",
    { schema: { summary: "Give an operator a token", body: Named } },
    async (request, reply) => {
      await requireAdmin(request);
      const token = await operators.appoint(request.body.name);
      if (!token) throw new Problem("conflict", "is taken", "name");
      reply.code(201);
      return { name: request.body.name, token };
    },
  );

  app.delete(
    "/admin/operators/:name",
    { schema: { summary: "Withdraw an operator's token", params: Named } },
    async (request, reply) => {
      await requireAdmin(request);
      if (!(await operators.dismiss(request.params.name))) {
        throw new Problem("not_found", "matches no operator", "name");
      }
      reply.code(204);
    },
  );

  app.get(
    "/admin/audit",
    { schema: { summary: "List what operators have changed", querystring: AuditQuery } },
    async ({ query }, reply) => {
      const { items, next } = await readShown(
        query.limit ?? 100,
        (limit) => listActions(database, { ...query, limit }),
        ({ id }) => id,
      );
      linkNextPage(reply, "before", next);
      return items;
    },
  );
}
