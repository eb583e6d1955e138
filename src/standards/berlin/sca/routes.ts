import { header } from "../../../http/headers.ts";
import { Problem } from "../../../http/problem.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { WISH_HEADERS } from "../access/headers.ts";
import { readWishes } from "../access/wishes.ts";
import { audit, type Call, callOf, derivedId, link, ownLinks } from "../call.ts";
import type { Body, Dialect } from "../dialects.ts";
import { BerlinError } from "../errors.ts";
import { answerSubscription, readSubscription } from "../notifications/subscription.ts";
import { readMessages, type TppMessage } from "../payments/messages.ts";
import { detailsOf, paymentPath } from "../payments/record.ts";
import { currentStatus } from "../payments/status.ts";
import { answerApproach, chooseApproach } from "./approach.ts";
import { type Authorisation, hasEnded } from "./authorisation.ts";
import { settle } from "./outcomes.ts";
import { type Rendered, renderAuthorisation } from "./render.ts";
import { methodsOf, withBearer } from "./signers.ts";
import { openAuthorisation } from "./start.ts";
import { offerMethods, STEP_IN, takeStep, Update } from "./steps.ts";
import { adoptPrepared, findAuthorisation, listAuthorisations } from "./store.ts";
import { outOfOrder, type Subject } from "./subject.ts";

export function authorisationRoutes(
  api: Operations,
  { startsWithPayment }: Dialect,
  path: string,
  subjectOf: (call: Call) => Promise<Subject>,
): void {
  const resource = `${path}/:authorisationId`;

  api.add(
    "POST",
    path,
    {
      summary: "Start an authorisation",
      headers: WISH_HEADERS,
      body: Update,
      answers: { [startsWithPayment ? 200 : 201]: "The authorisation" },
    },
    async (request, reply) => {
      const call = callOf(request);
      const subject = await subjectOf(call);
      const authorisation = await start(call, subject, request.body);
      const body = await renderStep(call, subject, authorisation);
      answerApproach(reply, authorisation.approach);
      answerSubscription(call, reply);
      if (startsWithPayment) return withPayment(call, await subjectOf(call), body);
      reply.code(201).header("location", body._links.scaStatus?.href);
      return body;
    },
  );

  api.add("GET", path, { summary: "List the authorisations" }, async (request) => {
    const call = callOf(request);
    const all = await listAuthorisations(call.services.database, await subjectOf(call));
    return { authorisationIds: all.filter(({ isPrepared }) => !isPrepared).map(({ id }) => id) };
  });

  api.add("GET", resource, { summary: "Read an authorisation's status" }, async (request) => {
    const call = callOf(request);
    const authorisation = await requireAuthorisation(call, await subjectOf(call));
    return { scaStatus: authorisation.status, ...(await renderReasons(call, authorisation)) };
  });

  api.add(
    "PUT",
    resource,
    { summary: "Take an authorisation's next step", headers: WISH_HEADERS, body: Update },
    async (request, reply) => {
      const call = callOf(request);
      const subject = await subjectOf(call);
      const before = await requireAuthorisation(call, subject);
      await audit(call, before.consentIds, `update authorisation ${before.id}`);
      const authorisation = await takeStep({ call, subject, authorisation: before }, request.body);
      answerApproach(reply, authorisation.approach);
      const body = await renderStep(call, subject, authorisation);
      return startsWithPayment ? withPayment(call, await subjectOf(call), body) : body;
    },
  );
}

async function renderStep(
  call: Call,
  subject: Subject,
  authorisation: Authorisation,
): Promise<Rendered> {
  const body = await renderAuthorisation(call, subject, authorisation);
  return { ...body, ...(await renderReasons(call, authorisation)) };
}

/** `finalised` says only that the customer agreed, so an ended authorisation says what was rejected. */
async function renderReasons({ services }: Call, authorisation: Authorisation): Promise<Body> {
  if (!hasEnded(authorisation) || authorisation.kind === "cancellation") return {};
  const tppMessages = await readMessages(services.engine, authorisation.consentIds);
  return tppMessages[0] ? { psuMessage: tppMessages[0].text, tppMessages } : {};
}

async function start(call: Call, subject: Subject, update: Update): Promise<Authorisation> {
  const { services, client, requestId } = call;
  const [step] = Object.keys(update);
  if (step === "confirmationCode")
    throw new Problem("unknown_field", "cannot start an authorisation", step);
  // The PSU of the initiation is meant again, unless several have to sign and that one has.
  const isSpent = subject.approvedBy.includes(`${subject.wishes.psuId}`);
  const { wishes: sent, isSignedIn } = await withBearer(call, readWishes(call));
  const psuId = sent.psuId ?? (isSpent ? undefined : subject.wishes.psuId);
  const wishes = { ...readWishes(call, subject.wishes), psuId };
  const approach = chooseApproach(call, wishes, step !== undefined);
  if (step === "psuData" && !psuId)
    throw new Problem("missing", "is required with psuData", "PSU-ID");

  const isLaterStep = step !== undefined && step !== "psuData";
  const prepared = isLaterStep ? await findPrepared(call, subject, step) : undefined;
  if (isLaterStep && !prepared && !isSignedIn) {
    throw outOfOrder(`The PSU must be authenticated before ${step}: start with psuData`);
  }
  const id = derivedId(client.id, requestId, subject.path, step, psuId);
  let authorisation =
    prepared ?? (await openAuthorisation(services, client, subject, { id, approach, wishes }));
  await audit(call, authorisation.consentIds, `start authorisation ${authorisation.id}`);
  await subscribe(call, subject);
  authorisation = await settle(services, authorisation);
  if (isSignedIn && step !== "psuData" && authorisation.status === "psuIdentified") {
    const methods = await methodsOf(services.engine, `${psuId}`);
    if (methods.length > 0)
      authorisation = await offerMethods({ call, subject, authorisation }, methods);
  }
  return step ? takeStep({ call, subject, authorisation }, update) : authorisation;
}

/** The authorisation that was prepared for this step. A wrong code may be sent to the same link again. */
async function findPrepared(
  call: Call,
  subject: Subject,
  step: string,
): Promise<Authorisation | undefined> {
  const { database } = call.services;
  const psuId = header(call.request, "PSU-ID");
  const found = (await listAuthorisations(database, subject)).findLast(
    ({ status, lastStep, isPrepared, customerId }) =>
      customerId === (psuId ?? customerId) &&
      (lastStep === `${call.requestId} ${step}` ||
        (STEP_IN[status] === step && (isPrepared || !lastStep))),
  );
  return found && adoptPrepared(database, found);
}

/** An address that comes with a start serves the payment's status too, from then on. */
async function subscribe(call: Call, { kind, subjectId }: Subject): Promise<void> {
  const subscription = readSubscription(call);
  if (!subscription || kind === "basket") return;
  await call.services.engine.annotateConsent(subjectId, (details) => ({
    ...details,
    wishes: { ...(details.wishes as object), subscription },
  }));
}

async function requireAuthorisation(
  { request, services }: Call,
  subject: Subject,
): Promise<Authorisation> {
  const { authorisationId } = request.params as { authorisationId: string };
  const found = await findAuthorisation(services.database, authorisationId);
  if (found?.subjectId === subject.subjectId && found.kind === subject.kind)
    return settle(services, found);
  throw new BerlinError(
    "RESOURCE_UNKNOWN",
    "matches no authorisation of this resource",
    "authorisationId",
  );
}

/** Adds what the dialect's answer says of the payment, and the link for a further signatory. */
async function withPayment(call: Call, subject: Subject, given: Rendered): Promise<Rendered> {
  const [consent] = subject.consents;
  // The dialect's schema of this answer has no code for a refusal, so the text alone names it.
  const tppMessages = (given.tppMessages as TppMessage[] | undefined)?.map((message) => ({
    ...message,
    code: "WARNING",
  }));
  const body = { ...given, tppMessages };
  if (!consent || subject.kind === "basket") return body;
  const needsAnother = !subject.obstacle && subject.approvedBy.length > 0;
  return {
    transactionStatus: await currentStatus(call.services.engine, consent),
    paymentId: consent.id,
    ...detailsOf(consent).costs,
    ...body,
    _links: {
      ...body._links,
      ...(needsAnother && { startAuthorisation: link(call, subject.path) }),
      ...ownLinks(call, paymentPath(consent)),
    },
  };
}
