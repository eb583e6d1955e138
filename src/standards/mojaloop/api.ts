import { type TObject, Type } from "@sinclair/typebox";
import type { Api } from "../../http/app.ts";
import { publicJwk } from "../../security/keys.ts";
import type { Host } from "../kit/host.ts";
import { errorAnswers, JSON_TYPE } from "../kit/operations/answers.ts";
import type { BodyFormat } from "../kit/operations/declaration.ts";
import { setFailureHeaders } from "../kit/operations/failures.ts";
import { declareApi, type Operations } from "../kit/operations/operations.ts";
import { needsDestination, readBody, receive, securityOf } from "./inbound.ts";
import type { Switchboard } from "./switchboard.ts";
import { FspiopError, toFspiopError } from "./wire/errors.ts";
import { CorrelationId, ErrorBody, PartyIdType, Text } from "./wire/fields.ts";
import { headersOf, mediaTypeOf } from "./wire/headers.ts";
import { BASE, methodOf, routeOf, STANDARD, statusOf } from "./wire/message.ts";
import { type Operation, operations } from "./wire/operations.ts";

export function createApi(services: Host, board: Switchboard): Api {
  return declareApi(services, {
    owns: (path) => path === BASE || path.startsWith(`${BASE}/`),
    declare: (root) => declareOperations(root.with({ base: BASE }), services, board),
    sendError(thrown, _request, reply) {
      const allowed = setFailureHeaders(thrown, reply);
      const error = allowed
        ? new FspiopError(405, ["3000", `This path allows ${allowed}`])
        : toFspiopError(thrown);
      reply.code(error.status).send(error.body);
      return error.status;
    },
  });
}

function declareOperations(api: Operations, services: Host, board: Switchboard): void {
  api.add("GET", "/jwks.json", { summary: "The keys that sign callbacks" }, async () => {
    const { all } = await services.keys.of(STANDARD);
    const signing = all.filter(({ use }) => use === "sig");
    return { keys: signing.map(({ privateJwk }) => ({ ...publicJwk(privateJwk), alg: "RS256" })) };
  });

  const errors = errorAnswers([400, 401, 403, 406, 415, 429, 500, 501, 503], () => ({
    [JSON_TYPE]: ErrorBody,
  }));
  const formats = new Map<string, BodyFormat>();
  for (const operation of Object.keys(operations) as Operation[]) {
    const mediaType = mediaTypeOf(operation);
    const bodies = formats.get(mediaType) ?? { mediaTypes: [mediaType], read: readBody };
    formats.set(mediaType, bodies);
    const group = api.with({
      security: securityOf(services, board, operation),
      headers: headersOf(needsDestination(board, operation)),
      bodies,
      answers: errors,
      withoutHead: true,
    });
    const route = routeOf(operation);
    const status = statusOf(operation);
    const description = status === 202 ? "Accepted: the answer follows as a callback" : "Received";
    const shared = {
      summary: summaryOf(operation),
      body: operations[operation],
      answers: { [status]: { description } },
    };
    for (const path of new Set([route.replace("/:subId?", ""), route.replace("?", "")])) {
      group.add(
        methodOf(operation),
        path,
        { ...shared, params: paramsOf(path) },
        async (request, reply) => {
          await receive(board, request);
          return reply.code(status).send();
        },
      );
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
