import type { TObject } from "@sinclair/typebox";
import type { Instant } from "../../../engine/clock.ts";
import { type InstructionDraft, termsFor } from "../../../engine/orders/instruction.ts";
import type { Reader } from "../../../engine/storage.ts";
import { ANSWER_WITHIN_MS, type Base, TIME_ZONE } from "../call.ts";
import { badRequest } from "../errors.ts";
import { DateTime, Fields, Text } from "../fields.ts";
import { STANDARD, type Version } from "../versions.ts";
import { Codes } from "./blocks.ts";
import { type OrderStatuses, renderConsent, renderOrder } from "./instructed-render.ts";
import type { ConsentRequest, Initiation } from "./messages.ts";
import { particularsOf } from "./particulars.ts";
import { toPayee } from "./parties.ts";
import { type Draft, detailsOf, type PaymentOrder, type Product } from "./product.ts";

export type Dated = Pick<InstructionDraft, "amount" | "fee" | "executeAt" | "series">;

/** What an `Initiation` asks to have paid. */
export interface Schedule {
  readonly currency: string;
  readonly payments: readonly Dated[];
  readonly details: Draft["details"];
}

/** A product whose consent says all that will be paid, and whose one order sets that going. */
export interface Instructed extends Pick<Product, "name" | "idField" | "describe" | "moreRoutes"> {
  initiation(version: Version): TObject;
  /** Whether it is paid later. Without a date of its own, its consent is good for a short while. */
  readonly isDated: boolean;
  schedule(base: Base, initiation: Initiation): Schedule;
  readonly statuses: OrderStatuses;
}

const consentOptions = {
  ReadRefundAccount: Codes("No Yes"),
  Authorisation: Fields(
    { AuthorisationType: Codes("Any Single") },
    { CompletionDateTime: DateTime },
  ),
  SCASupportData: Fields(
    {},
    {
      RequestedSCAExemptionType: Codes(
        "BillPayment ContactlessTravel EcommerceGoods EcommerceServices Kiosk Parking PartyToParty",
      ),
      AppliedAuthenticationApproach: Codes("CA SCA"),
      ReferencePaymentOrderId: Text(40),
    },
  ),
};

export function instructedProduct(kind: Instructed): Product {
  const { name, idField, describe, moreRoutes, initiation, isDated, statuses } = kind;
  return {
    name,
    idField,
    describe,
    moreRoutes,
    consentData: (version) =>
      Fields(
        { ...(isDated && { Permission: Codes("Create") }), Initiation: initiation(version) },
        consentOptions,
      ),
    orderData: (version) => Fields({ ConsentId: Text(128), Initiation: initiation(version) }),
    draft: (base, request) => draft(kind, base, request),
    async submit({ services: { engine }, version }, submission, consent) {
      const { version: madeIn, cutOff = Infinity } = detailsOf(consent);
      // Payment Initiation API Profile, Release Management.
      if (madeIn !== version)
        throw badRequest("Resource.NotFound", "Data.ConsentId", `must be used in ${madeIn}`);
      const isLate = cutOff <= engine.clock.now();
      if (isLate && (await engine.read.find("order", consent.id))?.awaitsRelease)
        throw badRequest(
          "Rules.AfterCutOffDateTime",
          "Data.ConsentId",
          "is past its CutOffDateTime",
        );
      return engine.releaseOrder(submission, consent.id);
    },
    orderIdOf: ({ id }) => id,
    findOrder,
    renderConsent,
    renderOrder: (mount, order) => renderOrder(mount, order, statuses),
  };
}

async function draft(kind: Instructed, base: Base, { Data, Risk }: ConsentRequest): Promise<Draft> {
  const { Initiation, Authorisation } = Data;
  const now = base.services.engine.clock.now();
  const { currency, payments, details } = kind.schedule(base, Initiation);
  const completeBy = completionTime(Authorisation?.CompletionDateTime, now);
  const { cutOff = Math.max(completeBy, now + ANSWER_WITHIN_MS) } = details;
  const payee = await toPayee(base, Initiation, currency);
  const particulars = particularsOf(Initiation, Risk);
  const common = { ...payee, ...particulars, currency, category: kind.name, details: {} };
  const instructions = payments.map((payment) => ({ ...common, ...payment }));
  return {
    currency,
    payees: [payee],
    terms: {
      ...termsFor(instructions, now, TIME_ZONE),
      validUntil: kind.isDated ? undefined : cutOff,
    },
    order: { instructions, awaitsRelease: true },
    needsSoleApprover: Authorisation?.AuthorisationType === "Single",
    approveBy: Math.min(completeBy, cutOff),
    details: { ...details, cutOff },
  };
}

function completionTime(given: string | undefined, now: Instant): Instant {
  const at = given ? Date.parse(given) : now + ANSWER_WITHIN_MS;
  if (at > now) return at;
  throw badRequest(
    "Field.InvalidDate",
    "Data.Authorisation.CompletionDateTime",
    "must be in the future",
  );
}

/** A payment order has the id of the request that released the engine's order. */
async function findOrder(read: Reader, id: string): Promise<PaymentOrder | undefined> {
  const request = await read.find("request", id);
  const subjectId = request?.subjectId ?? "";
  const [consent, order] = await Promise.all([
    read.find("consent", subjectId),
    read.find("order", subjectId),
  ]);
  if (request?.standard !== STANDARD || !consent || order?.releaseId !== id) return undefined;
  // The latest payment gives the order its status. `payment-details` pages through the rest.
  const { items } = await read.payments({ orderId: order.id }, { limit: 1, offset: 0 });
  return {
    id,
    createdAt: request.createdAt,
    consent,
    details: detailsOf(consent),
    payments: items,
  };
}
