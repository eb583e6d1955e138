import { acceptsJson, allows, header } from "../../../http/headers.ts";
import { parseJson } from "../../../http/json-body.ts";
import { Problem } from "../../../http/problem.ts";
import { writePain002 } from "../../../iso20022/pain002.ts";
import { JSON_TYPE, XML_TYPE } from "../../kit/operations/answers.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { INITIATION_HEADERS, WISH_HEADERS } from "../access/headers.ts";
import { readWishes } from "../access/wishes.ts";
import { audit, type Call, callOf, ownLinks } from "../call.ts";
import type { Dialect } from "../dialects.ts";
import { answerSubscription } from "../notifications/subscription.ts";
import { chooseApproach } from "../sca/approach.ts";
import { offerAuthorisation } from "../sca/offer.ts";
import { authorisationRoutes } from "../sca/routes.ts";
import { withBearer } from "../sca/signers.ts";
import { cancellationSubject, paymentSubject } from "../sca/subject.ts";
import { settingsOf } from "../settings.ts";
import { requestCancellation } from "./cancellation.ts";
import { loadDocument } from "./documents.ts";
import { productNamed, type Service } from "./products.ts";
import { detailsOf, orderOf, paymentPath, requirePayment } from "./record.ts";
import { renderStatus, statusReport } from "./report.ts";
import { BulkPayment, PeriodicPayment, SinglePayment } from "./schemas.ts";
import { stagePayment } from "./staging.ts";
import { currentStatus } from "./status.ts";

const MAX_INITIATION_BYTES = 20 * 1024 * 1024;

const BODIES = {
  payments: SinglePayment,
  "bulk-payments": BulkPayment,
  "periodic-payments": PeriodicPayment,
};

export function paymentRoutes(api: Operations, service: Service, dialect: Dialect): void {
  const collection = `/${service}/:paymentProduct`;
  const resource = `${collection}/:paymentId`;
  const maxBodyBytes = service === "bulk-payments" ? MAX_INITIATION_BYTES : undefined;
  const description = "The form of the JSON products. A pain.001 product takes XML instead.";
  const fileType = service === "periodic-payments" ? "multipart/form-data" : XML_TYPE;
  const content = { [JSON_TYPE]: { ...BODIES[service], description }, [fileType]: {} };

  api.add(
    "POST",
    collection,
    {
      summary: "Initiate a payment",
      headers: INITIATION_HEADERS,
      content,
      maxBodyBytes,
      answers: { 201: "The payment, and how to authorise it" },
    },
    async (request, reply) => {
      const call = callOf(request);
      const { paymentProduct: product } = request.params as { paymentProduct: string };
      productNamed(product);
      const { wishes, isSignedIn } = await withBearer(call, readWishes(call));
      chooseApproach(call, wishes);
      const consent = await stagePayment(call, { service, product, wishes });
      await audit(call, [consent.id], "initiate");

      const { engine } = call.services;
      const offer = await offerAuthorisation(
        call,
        reply,
        await paymentSubject(engine, consent),
        isSignedIn,
      );
      const links = ownLinks(call, paymentPath(consent));
      answerSubscription(call, reply.code(201).header("location", links.self.href));
      return {
        transactionStatus: await currentStatus(engine, consent),
        paymentId: consent.id,
        ...detailsOf(consent).costs,
        ...offer,
        _links: { ...offer._links, ...links },
      };
    },
  );

  api.add(
    "GET",
    resource,
    {
      summary: "Read a payment as it was initiated",
      answers: {
        200: { description: "The payment", content: { [JSON_TYPE]: {}, [fileType]: {} } },
      },
    },
    async (request, reply) => {
      const call = callOf(request);
      const { engine, database } = call.services;
      const consent = await requirePayment(call, service);
      const { contentType, content } = await loadDocument(database, consent.id);
      if (detailsOf(consent).original) return reply.type(contentType).send(content);
      const order = await orderOf(engine.read, consent);
      const { transactionStatus, tppMessages } = renderStatus(
        order,
        await currentStatus(engine, consent, order),
      );
      return { ...(parseJson(content) as object), transactionStatus, tppMessages };
    },
  );

  api.add(
    "GET",
    `${resource}/status`,
    {
      summary: "Read its status",
      answers: {
        200: {
          description: "In JSON or as pain.002",
          content: { [JSON_TYPE]: {}, [XML_TYPE]: {} },
        },
      },
    },
    async (request, reply) => {
      const call = callOf(request);
      const { engine } = call.services;
      const consent = await requirePayment(call, service);
      const order = await orderOf(engine.read, consent);
      const status = await currentStatus(engine, consent, order);
      if (!wantsReport(call, detailsOf(consent).original !== undefined))
        return renderStatus(order, status);
      const report = await statusReport(engine, consent, order, status);
      reply.type("application/xml; charset=utf-8");
      return writePain002(report, settingsOf(call.client).statusReport);
    },
  );

  api.add(
    "DELETE",
    resource,
    {
      summary: "Cancel a payment",
      headers: WISH_HEADERS,
      answers: { 202: "The cancellation needs an authorisation", 204: "Cancelled" },
    },
    async (request, reply) => {
      const call = callOf(request);
      const { engine } = call.services;
      const consent = await requirePayment(call, service);
      const { isSignedIn } = await withBearer(call, readWishes(call));
      await audit(call, [consent.id], "cancel");
      const waiting = await requestCancellation(call, consent);
      if (!waiting) return reply.code(204).send();
      const subject = await cancellationSubject(engine, waiting);
      const offer = await offerAuthorisation(call, reply.code(202), subject, isSignedIn);
      return { transactionStatus: await currentStatus(engine, waiting), ...offer };
    },
  );

  authorisationRoutes(api, dialect, `${resource}/authorisations`, async (call) =>
    paymentSubject(call.services.engine, await requirePayment(call, service)),
  );
  authorisationRoutes(api, dialect, `${resource}/cancellation-authorisations`, async (call) =>
    cancellationSubject(call.services.engine, await requirePayment(call, service)),
  );
}

/** A client that names one format gets it. Any other gets the format in which it initiated. */
function wantsReport({ request }: Call, isFromFile: boolean): boolean {
  const accept = header(request, "accept") || "*/*";
  const [namesJson, namesXml] = [
    allows(accept, ["application/json"]),
    allows(accept, ["application/xml", "text/xml"]),
  ];
  if (namesJson !== namesXml) return namesXml;
  if (!acceptsJson(request))
    throw new Problem("not_acceptable", "must allow JSON or XML", "Accept");
  return isFromFile;
}
