import { type Actor, isHolder, mayActAlone, mayRead } from "../../../engine/authority.ts";
import {
  type Consent,
  findConsentRefusal,
  mayUseConsent,
} from "../../../engine/consents/consent.ts";
import type { PaymentOrder } from "../../../engine/payments/payment.ts";
import type { Call } from "../call.ts";
import { STANDARD } from "../settings.ts";

/** The mandate, if the actor asked for it, is its payee or may read its account. */
export async function findMandate(
  { services, actor: caller, namesUser }: Call,
  reference: string,
  actor: Actor = caller,
): Promise<Consent | undefined> {
  const { read } = services.engine;
  const consent = await read.find("consent", reference);
  if (consent?.standard !== STANDARD) return undefined;
  if (consent.clientId === actor.clientId && !namesUser) return consent;
  const [payer, ...payees] = await Promise.all(
    [consent.accountId ?? "", ...(consent.creditorIds ?? [])].map((id) => read.find("account", id)),
  );
  const isPayee = payees.some((payee) => payee && isHolder(actor, payee));
  return isPayee || (payer && mayRead(actor, payer)) ? consent : undefined;
}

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
    .filter((consent) => consent.standard === STANDARD && mayUse(consent))
    .find((consent) => !findConsentRefusal(consent, order, clock.now()));
  return { ...order, consentId: mandate?.id };
}
