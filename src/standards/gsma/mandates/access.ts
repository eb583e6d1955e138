import { type Actor, isHolder, mayActAlone } from "../../../engine/authority.ts";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { findConsentRefusal, mayUseConsent } from "../../../engine/consents/consent.ts";
import type { PaymentDraft } from "../../../engine/payments/payment.ts";
import type { Call } from "../call.ts";
import { isKind } from "../consents.ts";
import { STANDARD } from "../settings.ts";

const MANDATES = { standard: STANDARD, details: [{ kind: "mandate" }] };

/**
 * Puts a payment that would need approval under the oldest of the actor's mandates that covers it.
 * The engine checks that mandate again under its lock, so a stale choice is refused, never paid.
 */
export async function underMandate(
  { services, namesUser }: Call,
  actor: Actor,
  draft: PaymentDraft,
): Promise<PaymentDraft> {
  if (draft.consentId || actor.trusted) return draft;
  const { read, clock } = services.engine;
  const [debtor, creditor] = await Promise.all(
    [draft.debtorId, draft.creditorId].map((id) => read.find("account", id)),
  );
  if (!debtor || !creditor || mayActAlone(actor, debtor)) return draft;
  const mayUse = (consent: PaymentConsent): boolean =>
    namesUser
      ? isHolder(actor, creditor) && consent.creditorIds !== undefined
      : mayUseConsent(actor, consent, creditor);
  const mandate = (await read.consentsOn([debtor.id], undefined, MANDATES))
    .filter((consent) => isKind(consent, "mandate"))
    .filter(mayUse)
    .find((consent) => !findConsentRefusal(consent, draft, clock.now()));
  return { ...draft, consentId: mandate?.id };
}
