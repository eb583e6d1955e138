// Only a consent to pay has limits and usage. One to read has several accounts and no currency.
export const consentPurposes = `
ALTER TABLE consents
  ADD account_ids uuid[],
  ADD permissions text[],
  ADD read_window json,
  ALTER currency DROP NOT NULL,
  ALTER limits DROP NOT NULL,
  ALTER usage DROP NOT NULL,
  ALTER payments_open DROP NOT NULL;
UPDATE consents SET limits = NULL, usage = NULL, payments_open = NULL WHERE purpose <> 'payments';
ALTER TABLE consents ADD CONSTRAINT fits_purpose CHECK (
  (purpose = 'payments') = (limits IS NOT NULL AND usage IS NOT NULL AND payments_open IS NOT NULL)
  AND (purpose = 'read') = (permissions IS NOT NULL AND currency IS NULL));
CREATE INDEX ON consents USING gin (account_ids) WHERE account_ids IS NOT NULL;
`;
