import { type TObject, Type } from "@sinclair/typebox";
import { type Api, type App, otherMethods, parseBodies } from "../../http/app.ts";
import { explain } from "../../http/explain.ts";
import { parseJson } from "../../http/json-body.ts";
import { RequestSlot } from "../../http/slot.ts";
import { publicJwk } from "../../security/keys.ts";
import type { Host } from "../kit/host.ts";
import { type Arrival, admit, readMessage } from "./inbound.ts";
import type { Switchboard } from "./switchboard.ts";
import { FspiopError, toFspiopError } from "./wire/errors.ts";
import { CorrelationId, PartyIdType, Text } from "./wire/fields.ts";
import { BASE, methodOf, routeOf, STANDARD, statusOf } from "./wire/message.ts";
import { type Operation, operations } from "./wire/operations.ts";

const texts = new RequestSlot<string>();
const arrivals = new RequestSlot<Arrival>();

export function createApi(services: Host, board: Switchboard): Api {
  return {
    owns: (path) => path === BASE || path.startsWith(`${BASE}/`),
    register(app) {
      app.register(async (scope: App) => registerRoutes(scope, services, board), { prefix: BASE });
    },
    sendError(thrown, request, reply) {
      const allowed = otherMethods(request).join(", ");
      if (allowed) reply.header("allow", allowed);
      const error = allowed
        ? new FspiopError(405, ["3000", `This path allows ${allowed}`])
        : toFspiopError(thrown);
      reply.code(error.status).headers(error.headers).send(error.body);
      return error.status;
    },
  };
}

function registerRoutes(app: App, services: Host, board: Switchboard): void {
  parseBodies(app, (bytes, request) => {
    texts.set(request, bytes.toString());
    return parseJson(bytes);
  });

  app.get("/jwks.json", { schema: { summary: "The keys that sign callbacks" } }, async () => {
    const { all } = await services.keys.of(STANDARD);
    const signing = all.filter(({ use }) => use === "sig");
    return { keys: signing.map(({ privateJwk }) => ({ ...publicJwk(privateJwk), alg: "RS256" })) };
  });

  for (const operation of Object.keys(operations) as Operation[]) {
    const route = routeOf(operation);
    const body = operations[operation];
    const status = statusOf(operation);
    const summary = summaryOf(operation);
    for (const url of new Set([route.replace("/:subId?", ""), route.replace("?", "")])) {
      app.route({
        method: methodOf(operation),
        url,
        exposeHeadRoute: false,
        schema: { summary, params: paramsOf(url), ...(body && { body }) },
        async preValidation(request) {
          arrivals.set(
            request,
            await admit(services, board, operation, request, texts.get(request)),
          );
        },
        async handler(request, reply) {
          const arrival = arrivals.get(request) as Arrival;
          const finding = await board.receive(readMessage(board, request, arrival), arrival.client);
          if (finding) explain(request, finding);
          return reply.code(status).send();
        },
      });
    }
  }
}

function paramsOf(url: string): TObject {
  const id = /^\/(services|participants|parties|accounts)/.test(url) ? Text(128) : CorrelationId;
  const all = Object.entries({ type: PartyIdType, id, subId: Text(128) });
  return Type.Object(Object.fromEntries(all.filter(([name]) => url.includes(`:${name}`))));
}

function summaryOf(operation: Operation): string {
  const resource = /(\w+)(\/:|$)/.exec(routeOf(operation))?.[1] ?? "";
  const verbs = {
    GET: "Ask about",
    POST: "Start",
    PUT: "Answer about",
    PATCH: "Update",
    DELETE: "End",
  };
  const verb = operation.endsWith("/error") ? "Report an error about" : verbs[methodOf(operation)];
  return `${verb} ${resource.replace(/[A-Z]/, " $&").toLowerCase()}`;
}
