import { type Actor, mayRead } from "../../../engine/authority.ts";
import { type Consent, mayUseConsent } from "../../../engine/consents/consent.ts";
import type { Call } from "../call.ts";
import { STANDARD } from "../settings.ts";

/** The mandate, if the actor asked for it, is its payee or may read its account. */
export async function findMandate(
  { services, actor: caller }: Call,
  reference: string,
  actor: Actor = caller,
): Promise<Consent | undefined> {
  const { read } = services.engine;
  const consent = await read.find("consent", reference);
  if (consent?.standard !== STANDARD) return undefined;
  if (consent.clientId === actor.clientId) return consent;
  const [payer, ...payees] = await Promise.all(
    [consent.accountId ?? "", ...(consent.creditorIds ?? [])].map((id) => read.find("account", id)),
  );
  const isPayee = payees.some((payee) => payee && mayUseConsent(actor, consent, payee));
  return isPayee || (payer && mayRead(actor, payer)) ? consent : undefined;
}
