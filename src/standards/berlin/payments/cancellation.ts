import type { Consent } from "../../../engine/consents/consent.ts";
import { progressOf } from "../../../engine/orders/order.ts";
import { readWishes } from "../access/wishes.ts";
import { type Call, derivedId } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { chooseApproach } from "../sca/approach.ts";
import { settingsOf } from "../settings.ts";
import { detailsOf, orderOf, type PaymentDetails } from "./record.ts";
import { cancellationBallot, isOpen, readStatus } from "./status.ts";

/**
 * Cancels a payment that is not fully authorised. One that waits for its date needs the customer's
 * word too, so it is returned with a round of cancellation opened.
 */
export async function requestCancellation(
  call: Call,
  consent: Consent,
): Promise<Consent | undefined> {
  const { engine } = call.services;
  const status = await readStatus(engine, consent);
  const refusal = (text: string): BerlinError =>
    new BerlinError("CANCELLATION_INVALID", `The payment ${text}, and cannot be cancelled`);
  if (!["RCVD", "PATC", "ACCP"].includes(status)) throw refusal(`is ${status}`);
  if (status !== "ACCP" || settingsOf(call.client).cancelWithoutSca) {
    await engine.cancelOrder(consent.id);
    // Read again, because a request that crossed this one may have cancelled it.
    const { cancelled } = progressOf(await orderOf(engine.read, consent));
    if (cancelled === 0) throw refusal("has just been executed");
    return undefined;
  }
  const { wishes: first, cancellation: seen } = detailsOf(consent);
  const wishes = readWishes(call, { ...first, prefersExplicit: undefined });
  chooseApproach(call, wishes);
  const ballot = await cancellationBallot(engine, consent);
  // Requests that cross choose the same round, since each follows from the one before.
  const round =
    seen && (!ballot || isOpen(engine, ballot)) ? seen.round : derivedId(consent.id, seen?.round);
  return engine.annotateConsent(consent.id, (details) => {
    const cancellation: PaymentDetails["cancellation"] = { round, wishes };
    return { ...details, cancellation };
  });
}
