import type { Consent, PaymentConsent } from "../../../engine/consents/consent.ts";
import { ifToPay } from "../../../engine/consents/consent.ts";
import { Problem } from "../../../http/problem.ts";
import type { Sender } from "../version.ts";
import { detailsOf, engineIdOf } from "./record.ts";

const MAX_LISTED = 100;

export const groupsMigration = `
CREATE TABLE uae_consent_groups (
  base_id uuid NOT NULL,
  consent_id uuid NOT NULL,
  seq bigint GENERATED ALWAYS AS IDENTITY,
  PRIMARY KEY (base_id, consent_id)
);
`;

/**
 * Comes before the consent is staged, so that no consent lacks its row. A row whose consent was
 * then refused is passed over when the group is read.
 */
export async function linkToBase(
  sender: Sender,
  consentId: string,
  baseConsentId: string,
): Promise<void> {
  const base = await findOwn(sender, engineIdOf(baseConsentId));
  if (!base || baseIdOf(base) !== base.id) {
    throw new Problem(
      "malformed",
      "must be the client's first consent of the group",
      "BaseConsentId",
    );
  }
  await sender.services.database.query(
    "INSERT INTO uae_consent_groups VALUES ($1, $2) ON CONFLICT DO NOTHING",
    [base.id, engineIdOf(consentId)],
  );
}

/** The base consent, then the latest of those that name it, the oldest of them first. */
export async function consentsLinkedTo(
  sender: Sender,
  baseConsentId: string,
): Promise<PaymentConsent[]> {
  const baseId = engineIdOf(baseConsentId);
  const rows = await sender.services.database.query<{ id: string }>(
    `SELECT consent_id AS id FROM uae_consent_groups WHERE base_id = $1 ORDER BY seq DESC LIMIT ${MAX_LISTED}`,
    [baseId],
  );
  const ids = new Set([baseId, ...rows.map(({ id }) => id).reverse()]);
  const consents = await Promise.all([...ids].map((id) => findOwn(sender, id)));
  return consents.flatMap((consent) => (consent && baseIdOf(consent) === baseId ? [consent] : []));
}

async function findOwn(
  { services, client }: Sender,
  id: string,
): Promise<PaymentConsent | undefined> {
  const consent = ifToPay(await services.engine.read.find("consent", id));
  return consent?.clientId === client.id ? consent : undefined;
}

function baseIdOf(consent: Consent): string {
  const { baseConsentId } = detailsOf(consent);
  return baseConsentId ? engineIdOf(baseConsentId) : consent.id;
}
