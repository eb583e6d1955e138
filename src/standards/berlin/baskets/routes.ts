import { Type } from "@sinclair/typebox";
import { noteRecords } from "../../../http/explain.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { INITIATION_HEADERS } from "../access/headers.ts";
import { readWishes } from "../access/wishes.ts";
import { audit, type Call, callOf, derivedId, ownLinks } from "../call.ts";
import type { Dialect } from "../dialects.ts";
import { BerlinError } from "../errors.ts";
import { answerSubscription } from "../notifications/subscription.ts";
import { isPaymentOf } from "../payments/record.ts";
import { reusedRequestId } from "../payments/staging.ts";
import { readStatus } from "../payments/status.ts";
import { chooseApproach } from "../sca/approach.ts";
import { hasEnded } from "../sca/authorisation.ts";
import { offerAuthorisation } from "../sca/offer.ts";
import { authorisationRoutes } from "../sca/routes.ts";
import { checkSigner, withBearer } from "../sca/signers.ts";
import { listAuthorisations, moveAuthorisation } from "../sca/store.ts";
import { basketSubject, outOfOrder } from "../sca/subject.ts";
import {
  type Basket,
  type BasketStatus,
  basketStatus,
  cancelBasket,
  findBasket,
  insertBasket,
  paymentsIn,
} from "./basket.ts";

const COLLECTION = "/signing-baskets";
const RESOURCE = `${COLLECTION}/:basketId`;
const MAX_PAYMENTS = 50;

const Ids = Type.Array(Type.String({ maxLength: 100 }), {
  maxItems: MAX_PAYMENTS,
  uniqueItems: true,
});
const body = Type.Partial(Type.Object({ paymentIds: Ids, consentIds: Ids }), CLOSED);

export function basketRoutes(api: Operations, dialect: Dialect): void {
  api.add(
    "POST",
    COLLECTION,
    {
      summary: "Put payments in a signing basket",
      headers: INITIATION_HEADERS,
      body,
      answers: { 201: "The basket" },
    },
    async (request, reply) => {
      const call = callOf(request);
      const { services, client, requestId } = call;
      const { paymentIds = [], consentIds = [] } = request.body;
      if (consentIds.length > 0)
        throw new BerlinError("CONSENT_UNKNOWN", "match no consent", "consentIds");
      if (paymentIds.length === 0) throw new Problem("missing", "is required", "paymentIds");
      const { wishes, isSignedIn } = await withBearer(call, readWishes(call));
      chooseApproach(call, wishes);

      const id = derivedId(client.id, requestId, COLLECTION);
      const wanted = { id, clientId: client.id, paymentIds, wishes, isCancelled: false };
      const basket = (await findBasket(services.database, id)) ?? (await create(call, wanted));
      if (basket.paymentIds.join() !== paymentIds.join()) throw reusedRequestId();
      await audit(call, paymentIds, `put in basket ${id}`);
      const offer = await offerAuthorisation(
        call,
        reply,
        await basketSubject(services.engine, basket),
        isSignedIn,
      );
      const links = ownLinks(call, `${COLLECTION}/${id}`);
      answerSubscription(call, reply.code(201).header("location", links.self.href));
      return {
        transactionStatus: await currentStatus(call, basket),
        basketId: id,
        ...offer,
        _links: { ...offer._links, ...links },
      };
    },
  );

  api.add("GET", RESOURCE, { summary: "Read a signing basket" }, async (request) => {
    const call = callOf(request);
    const basket = await requireBasket(call);
    return { payments: basket.paymentIds, transactionStatus: await currentStatus(call, basket) };
  });

  api.add("GET", `${RESOURCE}/status`, { summary: "Read its status" }, async (request) => {
    const call = callOf(request);
    return { transactionStatus: await currentStatus(call, await requireBasket(call)) };
  });

  api.add(
    "DELETE",
    RESOURCE,
    { summary: "Delete a basket and keep its payments", answers: { 204: "Deleted" } },
    async (request, reply) => {
      const call = callOf(request);
      await remove(call, await requireBasket(call));
      return reply.code(204).send();
    },
  );

  authorisationRoutes(api, dialect, `${RESOURCE}/authorisations`, async (call) =>
    basketSubject(call.services.engine, await requireBasket(call)),
  );
}

async function create({ services: { engine, database } }: Call, basket: Basket): Promise<Basket> {
  const found = await Promise.all(basket.paymentIds.map((id) => engine.read.find("consent", id)));
  for (const [index, consent] of found.entries()) {
    const field = `paymentIds[${index}]`;
    if (!isPaymentOf(basket.clientId, consent))
      throw new BerlinError("RESOURCE_UNKNOWN", "matches no payment", field, 400);
    const status = await readStatus(engine, consent);
    if (status !== "RCVD" && status !== "PATC")
      throw new BerlinError("REFERENCE_STATUS_INVALID", `is ${status}`, field);
  }
  checkSigner((await basketSubject(engine, basket)).accounts, basket.wishes);
  return insertBasket(database, basket);
}

/** Also ends its authorisations, and the questions that they have put to customers. */
async function remove(call: Call, basket: Basket): Promise<void> {
  const { services } = call;
  const { database, prompts } = services;
  const status = await currentStatus(call, basket);
  if (status === "PATC" || status === "ACTC") throw outOfOrder(`The basket is ${status}`);
  await cancelBasket(database, basket);
  const all = await listAuthorisations(database, { kind: "basket", subjectId: basket.id });
  const ids = new Set<unknown>(all.map(({ id }) => id));
  for (const prompt of await prompts.openOn(`${basket.paymentIds[0]}`)) {
    if (ids.has(prompt.details.id ?? prompt.details.reference)) await prompts.abandon(prompt);
  }
  for (const each of all) if (!hasEnded(each)) await moveAuthorisation(services, each, "failed");
}

async function requireBasket({ services, client, request }: Call): Promise<Basket> {
  const basket = await findBasket(
    services.database,
    (request.params as { basketId: string }).basketId,
  );
  if (basket?.clientId !== client.id)
    throw new BerlinError("RESOURCE_UNKNOWN", "matches no basket", "basketId");
  noteRecords(request, ...basket.paymentIds);
  return basket;
}

async function currentStatus(
  { services: { engine } }: Call,
  basket: Basket,
): Promise<BasketStatus> {
  return basketStatus(basket, await paymentsIn(engine, basket), engine.clock.now());
}
