import { Type } from "@sinclair/typebox";
import { CLOSED } from "../../../http/validation.ts";
import { accessOf } from "../../kit/admission/tokens.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { type Base, withToken } from "../call.ts";
import { Text } from "../fields.ts";
import { sign } from "../signatures.ts";
import { EventStore } from "./store.ts";
import { SCOPES } from "./subscriptions.ts";

const MAX_POLLED = 100;

const Poll = Type.Object(
  {
    maxEvents: Type.Optional(Type.Integer({ minimum: 0 })),
    returnImmediately: Type.Optional(Type.Boolean()),
    ack: Type.Optional(Type.Array(Text(128))),
    setErrs: Type.Optional(Type.Object({})),
  },
  CLOSED,
);

/** Aggregated Polling API: an event is sent again until the client has answered it either way. */
export function pollingRoute(api: Operations, base: Base): void {
  const store = new EventStore(base.services.database);
  const own = withToken(api, base, SCOPES, "client credentials");

  own.add(
    "POST",
    "/events",
    { summary: "Fetch and acknowledge events", body: Poll },
    async (request) => {
      const { maxEvents = MAX_POLLED, ack = [], setErrs = {} } = request.body;
      const { id } = accessOf(request).client;
      const limit = Math.min(maxEvents, MAX_POLLED);
      await store.acknowledge(id, [...ack, ...Object.keys(setErrs)]);
      const waiting = await store.waiting(id, limit + 1);
      const sets = await Promise.all(
        waiting
          .slice(0, limit)
          .map(async ({ jti, claims }) => [jti, await sign(base, JSON.stringify(claims))]),
      );
      return { moreAvailable: waiting.length > limit, sets: Object.fromEntries(sets) };
    },
  );
}
