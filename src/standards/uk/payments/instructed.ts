import type { TObject } from "@sinclair/typebox";
import type { Instant } from "../../../engine/clock.ts";
import { type InstructionOrder, termsFor } from "../../../engine/instructions/instruction.ts";
import type { Reader } from "../../../engine/storage.ts";
import { ANSWER_WITHIN_MS, type Base, TIME_ZONE } from "../call.ts";
import { badRequest } from "../errors.ts";
import { type CashAccount, DateTime, Fields, Text } from "../fields.ts";
import { STANDARD, type Version } from "../versions.ts";
import { Codes } from "./blocks.ts";
import { type OrderStatuses, renderConsent, renderOrder } from "./instructed-render.ts";
import { type ConsentRequest, descriptionOf, type Initiation } from "./messages.ts";
import { onlyTo, toCreditor } from "./parties.ts";
import { type Draft, detailsOf, type Order, type Product } from "./product.ts";

const MAX_PAYMENTS_LISTED = 100;

export type Dated = Pick<InstructionOrder, "amount" | "fee" | "executeAt" | "series">;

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
    submit({ services: { engine }, version }, submission, consent) {
      const { version: madeIn, cutOff = Infinity } = detailsOf(consent);
      // Payment Initiation API Profile, Release Management.
      if (madeIn !== version)
        throw badRequest("Resource.NotFound", "Data.ConsentId", `must be used in ${madeIn}`);
      if (consent.plan?.awaitsRelease && cutOff <= engine.clock.now())
        throw badRequest(
          "Rules.AfterCutOffDateTime",
          "Data.ConsentId",
          "is past its CutOffDateTime",
        );
      return engine.releaseInstructions(submission, consent.id);
    },
    orderIdOf: ({ id }) => id,
    findOrder,
    renderConsent,
    renderOrder: (mount, order) => renderOrder(mount, order, statuses),
  };
}

async function draft(kind: Instructed, base: Base, { Data }: ConsentRequest): Promise<Draft> {
  const { Initiation, Authorisation } = Data;
  const now = base.services.engine.clock.now();
  const { currency, payments, details } = kind.schedule(base, Initiation);
  const completeBy = completionTime(Authorisation?.CompletionDateTime, now);
  const { cutOff = Math.max(completeBy, now + ANSWER_WITHIN_MS) } = details;
  const creditor = await toCreditor(base, Initiation.CreditorAccount as CashAccount, currency);
  const common = {
    ...creditor,
    currency,
    category: kind.name,
    description: descriptionOf(Initiation),
    details: {},
  };
  const orders = payments.map((payment) => ({ ...common, ...payment }));
  return {
    currency,
    terms: {
      ...termsFor(orders, now, TIME_ZONE),
      ...onlyTo(creditor),
      validUntil: kind.isDated ? undefined : cutOff,
    },
    instructions: { orders, awaitsRelease: true },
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

/** The order is the request that released the consent's instructions. */
async function findOrder(read: Reader, id: string): Promise<Order | undefined> {
  const request = await read.find("request", id);
  const consent = await read.find("consent", request?.subjectId ?? "");
  if (request?.standard !== STANDARD || consent?.plan?.releaseId !== id) return undefined;
  const { items } = await read.payments(
    { consentId: consent.id },
    { limit: MAX_PAYMENTS_LISTED, offset: 0 },
  );
  return {
    id,
    createdAt: request.createdAt,
    consent,
    details: detailsOf(consent),
    payments: items,
  };
}
