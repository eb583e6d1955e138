// Format 1 left a payment's references and its creditor's bank in its standard's details. They are
// moved here, and not by each standard, because a later change to these tables would otherwise run first.

/** The value under one key of a GSMA payment's credit party. */
const gsmaCredit = (key: string): string => `(
  SELECT pair->>'value' FROM json_array_elements(it.details->'creditParty') AS pair
  WHERE pair->>'key' = '${key}' LIMIT 1)`;

// A GSMA party without an IBAN had the key [[each identifier's key], institution].
const GSMA_ACCOUNT_KEY = `(
  SELECT key FROM json_array_elements_text(it.creditor_key::json->0) AS key
  JOIN json_array_elements(it.details->'creditParty') WITH ORDINALITY AS given (pair, place)
    ON pair->>'key' = split_part(key, ':', 1)
  WHERE pair->>'key' NOT IN
    ('accountcategory', 'accountrank', 'bankaccounttitle', 'bankname', 'sortcode', 'swiftbic')
  ORDER BY pair->>'key' <> 'iban', place LIMIT 1)`;

const CREDITOR = `(
  SELECT nullif(jsonb_strip_nulls(jsonb_build_object(
    'name', it.creditor_name,
    'account', CASE WHEN account_key ~ '^[A-Za-z]+:' THEN jsonb_build_object(
      'type', split_part(account_key, ':', 1), 'value', substring(account_key FROM ':(.*)$')) END,
    'bank', nullif(jsonb_strip_nulls(bank), '{}'))), '{}')::json
  FROM (SELECT standard = 'gsma' AND it.creditor_key LIKE '[%' AS is_list) AS a,
    LATERAL (SELECT
      CASE WHEN is_list THEN ${GSMA_ACCOUNT_KEY} ELSE it.creditor_key END AS account_key,
      CASE WHEN standard = 'gsma' THEN jsonb_build_object(
        'bic', ${gsmaCredit("swiftbic")},
        'memberId', coalesce(
          ${gsmaCredit("sortcode")}, CASE WHEN is_list THEN it.creditor_key::json->>1 END),
        'name', ${gsmaCredit("bankname")})
      ELSE jsonb_build_object('bic', it.details->>'creditorBank') END AS bank) AS b)`;

const END_TO_END_ID = `CASE standard
  WHEN 'gsma' THEN it.details->>'requestingOrganisationTransactionReference'
  WHEN 'uk' THEN coalesce(
    it.details->'Instruction',
    (SELECT details#>'{request,Data,Initiation}' FROM consents WHERE consents.id = it.order_id)
  )->>'EndToEndIdentification'
  ELSE it.details->>'endToEndId' END`;

const move = (table: string, source: string): string => `
ALTER TABLE ${table}
  ADD debtor json,
  ADD creditor json,
  ADD ultimate_debtor json,
  ADD ultimate_creditor json,
  ADD end_to_end_id text,
  ADD instruction_reference text,
  ADD group_reference text,
  ADD remittance json,
  ADD purpose text;
UPDATE ${table} AS it SET
  creditor = CASE WHEN coalesce(it.creditor_name, it.creditor_key) IS NOT NULL THEN ${CREDITOR} END,
  end_to_end_id = ${END_TO_END_ID},
  instruction_reference = CASE WHEN standard <> 'gsma' THEN it.details->>'instructionId' END,
  group_reference = CASE WHEN standard <> 'gsma' THEN it.details->>'groupId' END
${source} coalesce(it.creditor_name, it.creditor_key, ${END_TO_END_ID}) IS NOT NULL;
ALTER TABLE ${table} DROP creditor_name;
`;

export const particulars = [
  move("payments", "WHERE"),
  move("instructions", "FROM orders WHERE orders.id = it.order_id AND"),
].join("");
