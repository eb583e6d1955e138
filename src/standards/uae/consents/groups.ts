import type { Consent, PaymentConsent } from "../../../engine/consents/consent.ts";
import { ifToPay } from "../../../engine/consents/consent.ts";
import { eachPage } from "../../../engine/paging.ts";
import { Problem } from "../../../http/problem.ts";
import type { Sender } from "../version.ts";
import { detailsOf, engineIdOf } from "./record.ts";

/** Each consent takes several queries to render, so only this many are read at a time. */
const READ_AT_ONCE = 100;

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

/** The base consent, then all those that name it, oldest first and a few at a time. */
export async function* consentsLinkedTo(
  sender: Sender,
  baseConsentId: string,
): AsyncGenerator<PaymentConsent[]> {
  const baseId = engineIdOf(baseConsentId);
  const inGroup = async (ids: readonly string[]): Promise<PaymentConsent[]> =>
    (await Promise.all(ids.map((id) => findOwn(sender, id)))).flatMap((consent) =>
      consent && baseIdOf(consent) === baseId ? [consent] : [],
    );
  yield await inGroup([baseId]);
  const pages = eachPage<{ id: string; seq: string }>(
    ({ last, limit }) =>
      sender.services.database.query(
        `SELECT consent_id AS id, seq FROM uae_consent_groups
         WHERE base_id = $1 AND consent_id <> $1 AND seq > $2 ORDER BY seq LIMIT $3`,
        [baseId, last?.seq ?? 0, limit],
      ),
    READ_AT_ONCE,
  );
  for await (const rows of pages) yield await inGroup(rows.map(({ id }) => id));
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
