import { Type } from "@sinclair/typebox";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import {
  closeException,
  EXCEPTION_KINDS,
  EXCEPTION_STATUSES,
  type Exception,
  findException,
  listExceptions,
} from "../rails/exceptions.ts";
import { serialId } from "./fields.ts";
import type { AdminServices } from "./services.ts";

const PATH = "/admin/exceptions";
const ExceptionId = serialId("an exception");
const params = Type.Object({ id: ExceptionId });

export const Note = Type.String({
  maxLength: 2000,
  pattern: "\\S",
  description: "up to 2000 characters, and not blank",
});

const body = Type.Object({ note: Note }, CLOSED);

const querystring = Type.Partial(
  Type.Object({
    status: OneOf([...EXCEPTION_STATUSES, "all"]),
    kind: OneOf(EXCEPTION_KINDS),
    paymentId: Type.String({ format: "uuid" }),
    after: ExceptionId,
    limit: Type.Integer({ minimum: 1, maximum: 1000 }),
  }),
  CLOSED,
);

/** Whatever needs a person: contradictions, unmatched reports and waits past their deadline. */
export function exceptionRoutes(app: App, services: AdminServices): void {
  const { database, operators } = services;
  const requireException = async (id: string): Promise<Exception> => {
    const exception = await findException(database, id);
    if (!exception) throw new Problem("not_found", "matches no exception", "id");
    return exception;
  };

  app.get(PATH, { schema: { summary: "List exceptions", querystring } }, async ({ query }) => {
    const { status = "open", ...rest } = query;
    const filter = { limit: 100, ...rest, status: status === "all" ? undefined : status };
    const { items, next } = await listExceptions(database, filter);
    return { exceptions: items, next };
  });

  app.get(`${PATH}/:id`, { schema: { summary: "Read an exception", params } }, (request) =>
    requireException(request.params.id),
  );

  app.post(
    `${PATH}/:id/close`,
    { schema: { summary: "Close an exception with a note", params, body } },
    async (request) => {
      const { id } = await requireException(request.params.id);
      const operator = await operators.authenticate(request);
      const closed = await closeException(services, id, { operator, note: request.body.note });
      if (!closed) throw new Problem("conflict", "The exception is closed already");
      return closed;
    },
  );
}
