// Phone numbers lose a leading 00, sort codes their separators, and BICs their spaces and small
// letters. These are the forms of engine/accounts/spelling.ts as it was when this step was written.

const BLANKS = String.raw`\s\u00a0\u00ad\u1680\u2000-\u200f\u2028-\u202f\u205f-\u2064\u2066-\u206f\u3000\ufeff`;
const SEPARATORS = String.raw`${BLANKS}\u2010-\u2015\u2212\ufe58\ufe63\uff0d.-`;
const without = (characters: string, text: string): string =>
  `regexp_replace(${text}, '[${characters}]', '', 'g')`;
const DIALLED = "^msisdn:00(?=[1-9][0-9]{5})";

const BANK_CODES = `
CREATE FUNCTION bic_of(identifiers json) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN upper(${without(BLANKS, "identifiers->>'swiftbic'")} COLLATE "C");
CREATE FUNCTION sort_code_of(identifiers json) RETURNS text LANGUAGE sql IMMUTABLE
  RETURN coalesce(
    upper(${without(SEPARATORS, "identifiers->>'sortcode'")} COLLATE "C"),
    left(${without(SEPARATORS, "identifiers->>'sortCodeAccountNumber'")}, 6));
CREATE INDEX ON accounts (bic_of(identifiers)) WHERE bic_of(identifiers) IS NOT NULL;
CREATE INDEX ON accounts (sort_code_of(identifiers)) WHERE sort_code_of(identifiers) IS NOT NULL;
`;

// One customer's accounts in different currencies become one entry. Any other pair of entries for
// one phone is left as it is, for payglot verify to report.
const PHONES = `
WITH merged AS (
  UPDATE directory AS plain SET accounts = plain.accounts || dialled.accounts
  FROM directory AS dialled
  WHERE dialled.id ~ '${DIALLED}' AND plain.id = 'msisdn:' || substr(dialled.id, 10)
    AND plain.customer_id = dialled.customer_id
    AND NOT EXISTS (
      SELECT FROM jsonb_array_elements(plain.accounts) AS one,
        jsonb_array_elements(dialled.accounts) AS other
      WHERE one->'currency' = other->'currency')
  RETURNING dialled.id)
DELETE FROM directory USING merged WHERE directory.id = merged.id;
UPDATE directory AS dialled SET id = 'msisdn:' || substr(id, 10)
WHERE id ~ '${DIALLED}'
  AND NOT EXISTS (SELECT FROM directory WHERE id = 'msisdn:' || substr(dialled.id, 10));
`;

const JOINED_NUMBERS = `
INSERT INTO directory (id, customer_id, accounts)
SELECT 'sortCodeAccountNumber:' || code || number, customer_id,
  jsonb_agg(jsonb_build_object('id', id, 'currency', currency) ORDER BY id)
FROM accounts, sort_code_of(identifiers) AS code,
  ${without(SEPARATORS, "identifiers->>'bankaccountno'")} AS number
WHERE core_id IS NULL AND identifiers->>'sortCodeAccountNumber' IS NULL
  AND code ~ '^[0-9]{6}$' AND number ~ '^[0-9]{8}$'
GROUP BY code, number, customer_id
ON CONFLICT DO NOTHING;
`;

// The keys of engine/accounts/iban-numbers.ts.
const NUMBERS_IN_IBANS = `
INSERT INTO directory (id, customer_id, accounts)
SELECT key, min(customer_id),
  jsonb_agg(jsonb_build_object('id', id, 'currency', currency) ORDER BY id)
FROM accounts, upper(${without(BLANKS, "identifiers->>'iban'")} COLLATE "C") AS iban,
  unnest(ARRAY[
    'bban:' || substr(iban, 5),
    'ukNumber:' || substring(iban FROM '^GB[0-9]{2}[A-Z]{4}([0-9]{14})$')]) AS key
WHERE core_id IS NULL AND key IS NOT NULL
GROUP BY key
ON CONFLICT DO NOTHING;
`;

// A creditor's key is one identifier's, or for GSMA the JSON [[each identifier's key], institution].
// A payment's key must go on matching its consent's, and a transaction's its quotation's.
const MAY_CHANGE = "msisdn:00|sortcode:|swiftbic:";
const CREDITOR_KEYS = `
CREATE FUNCTION respell_one(key text) RETURNS text LANGUAGE sql
  RETURN CASE split_part(key, ':', 1)
    WHEN 'sortcode' THEN ${without(SEPARATORS, "key")}
    WHEN 'swiftbic' THEN 'swiftbic:' || upper(${without(BLANKS, "substr(key, 10)")} COLLATE "C")
    ELSE regexp_replace(key, '${DIALLED}', 'msisdn:') END;
CREATE FUNCTION respell(key text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF key NOT LIKE '[[%' THEN RETURN respell_one(key); END IF;
  RETURN (
    SELECT format('[[%s],%s]', string_agg(to_json(part)::text, ',' ORDER BY part COLLATE "C"), key::json->1)
    FROM json_array_elements_text(key::json->0) AS given, respell_one(given) AS part);
END $$;

UPDATE consents SET creditor_keys = ARRAY(
  SELECT respell(key) FROM unnest(creditor_keys) WITH ORDINALITY AS listed (key, place) ORDER BY place)
WHERE creditor_keys::text ~ '${MAY_CHANGE}';
UPDATE instructions SET creditor_key = respell(creditor_key) WHERE creditor_key ~ '${MAY_CHANGE}';
UPDATE payments SET creditor_key = respell(creditor_key)
WHERE status IN ('awaiting_approval', 'scheduled', 'held') AND creditor_key ~ '${MAY_CHANGE}';
-- Replaced as text, because jsonb would reorder the members that a quotation plays back.
UPDATE requests SET details = replace(
  details::text,
  '"creditorKey":' || (details#>'{quotation,creditorKey}')::text,
  '"creditorKey":' || to_json(respell(details#>>'{quotation,creditorKey}'))::text)::json
WHERE standard = 'gsma' AND details#>>'{quotation,creditorKey}' ~ '${MAY_CHANGE}';

DROP FUNCTION respell, respell_one;
`;

export const identifiers = BANK_CODES + PHONES + JOINED_NUMBERS + NUMBERS_IN_IBANS + CREDITOR_KEYS;
