import { type Actor, isHolder, mayActAlone } from "../../../engine/authority.ts";
import {
  type Consent,
  findConsentRefusal,
  mayUseConsent,
} from "../../../engine/consents/consent.ts";
import type { PaymentOrder } from "../../../engine/payments/payment.ts";
import type { Call } from "../call.ts";
import { isKind } from "../consents.ts";

/**
 * Puts an order that would need approval under the oldest of the actor's mandates that covers it.
 * The engine checks that mandate again under its lock, so a stale choice is refused, never paid.
 */
export async function underMandate(
  { services, namesUser }: Call,
  actor: Actor,
  order: PaymentOrder,
): Promise<PaymentOrder> {
  if (order.consentId || actor.trusted) return order;
  const { read, clock } = services.engine;
  const [debtor, creditor] = await Promise.all(
    [order.debtorId, order.creditorId].map((id) => read.find("account", id)),
  );
  if (!debtor || !creditor || mayActAlone(actor, debtor)) return order;
  const mayUse = (consent: Consent): boolean =>
    namesUser
      ? isHolder(actor, creditor) && consent.creditorIds !== undefined
      : mayUseConsent(actor, consent, creditor);
  const mandate = (await read.consentsOn([debtor.id]))
    .filter((consent) => isKind(consent, "mandate") && mayUse(consent))
    .find((consent) => !findConsentRefusal(consent, order, clock.now()));
  return { ...order, consentId: mandate?.id };
}
