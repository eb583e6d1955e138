import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { newId } from "../../../engine/ids.ts";
import { CLOSED } from "../../../http/validation.ts";
import { accessOf } from "../../kit/admission/tokens.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { type Base, envelope, FUNDS_SCOPE, PAYMENTS_SCOPE } from "../call.ts";
import { badRequest, errorsOf, UkError } from "../errors.ts";
import { Text } from "../fields.ts";
import { withSignatures } from "../signatures.ts";
import { isUsableIn } from "../versions.ts";
import { ACCOUNT_CHANGED, REVOKED, UPDATED } from "./announce.ts";
import { EventStore, type Subscription } from "./store.ts";

const PATH = "/event-subscriptions";
export const SCOPES = [PAYMENTS_SCOPE, FUNDS_SCOPE];
const EVENT_TYPES = [UPDATED, REVOKED, ACCOUNT_CHANGED];

const wanted = {
  CallbackUrl: Type.Optional(Type.String()),
  Version: Text(10),
  EventTypes: Type.Optional(Type.Array(Type.String(), { maxItems: 20 })),
};
const params = Type.Object({ EventSubscriptionId: Type.String() });
const Creation = Type.Object({ Data: Type.Object(wanted, CLOSED) }, CLOSED);
// A client sends back what it was given, with its links.
const Change = Type.Object({
  Data: Type.Object({ EventSubscriptionId: Text(40), ...wanted }, CLOSED),
});

export function subscriptionRoutes(api: Operations, base: Base): void {
  const store = new EventStore(base.services.database);
  const signed = withSignatures(api, base, SCOPES, "client credentials");
  const clientOf = (request: FastifyRequest): string => accessOf(request).client.id;
  const find = async (request: FastifyRequest): Promise<Subscription | undefined> => {
    const own = await store.subscriptionOf(clientOf(request));
    return own && isUsableIn(own.version, base.version) ? own : undefined;
  };
  const named = async (request: FastifyRequest, id: string): Promise<Subscription> => {
    const own = await find(request);
    if (own?.id === id) return own;
    throw badRequest("Resource.NotFound", "EventSubscriptionId", "matches no subscription");
  };

  signed.add(
    "POST",
    PATH,
    {
      summary: "Subscribe to events",
      body: Creation,
      answers: { 201: "The subscription", ...errorsOf(409) },
    },
    async (request, reply) => {
      const subscription = {
        id: newId(),
        version: base.version,
        wanted: checked(base, request.body.Data),
      };
      if (!(await store.subscribe(clientOf(request), subscription)))
        throw new UkError(
          409,
          "Rules.ResourceAlreadyExists",
          "The client has a subscription already",
        );
      reply.code(201);
      return envelope(base, request, render(subscription), subscription.id);
    },
  );

  signed.add("GET", PATH, { summary: "List the client's subscription" }, async (request) => {
    const own = await find(request);
    return envelope(base, request, { EventSubscription: own ? [render(own)] : [] });
  });

  signed.add(
    "PUT",
    `${PATH}/:EventSubscriptionId`,
    { summary: "Change the subscription", params, body: Change },
    async (request) => {
      const { EventSubscriptionId: id, ...rest } = request.body.Data;
      const own = await named(request, request.params.EventSubscriptionId);
      if (id !== own.id)
        throw badRequest(
          "Field.Invalid",
          "Data.EventSubscriptionId",
          "must be the one in the path",
        );
      const changed = { ...own, wanted: checked(base, rest) };
      await store.change(clientOf(request), changed);
      return envelope(base, request, render(changed));
    },
  );

  signed.add(
    "DELETE",
    `${PATH}/:EventSubscriptionId`,
    { summary: "End the subscription", params, answers: { 204: "Ended" } },
    async (request, reply) => {
      const { id } = await named(request, request.params.EventSubscriptionId);
      await store.unsubscribe(clientOf(request), id);
      reply.code(204);
    },
  );
}

function checked({ services }: Base, asked: Subscription["wanted"]): Subscription["wanted"] {
  const fault =
    asked.CallbackUrl === undefined ? undefined : services.addresses.findFault(asked.CallbackUrl);
  if (fault) throw badRequest("Field.Invalid", "Data.CallbackUrl", fault);
  if (asked.EventTypes?.some((type) => !EVENT_TYPES.includes(type)))
    throw badRequest(
      "Unsupported.EventType",
      "Data.EventTypes",
      `must be among ${EVENT_TYPES.join(", ")}`,
    );
  return asked;
}

function render({ id, wanted }: Subscription): object {
  return { EventSubscriptionId: id, ...wanted };
}
