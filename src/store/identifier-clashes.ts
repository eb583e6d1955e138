// Each yields accounts, and the directory key that their number has in its other spelling.
const PHONES = `
  SELECT (listed->>'id')::uuid AS id, 'msisdn:' || substr(id, 10) AS key
  FROM directory, jsonb_array_elements(accounts) AS listed WHERE id ~ '^msisdn:00[1-9][0-9]{5}'`;

const JOINED_NUMBERS = `
  SELECT id, 'sortCodeAccountNumber:' || sort_code_of(identifiers) || (identifiers->>'bankaccountno')
  FROM accounts WHERE identifiers->>'sortCodeAccountNumber' IS NULL`;

/**
 * Queries that return a sentence for each two open accounts that were given one number in two
 * spellings. One customer may have the number once in each currency.
 */
export const IDENTIFIER_CHECKS: readonly string[] = [
  `SELECT format('accounts %s and %s: both have %s, in different spellings', one.id, other.id, key)
   FROM (${PHONES} UNION ALL ${JOINED_NUMBERS}) AS respelt
   JOIN accounts AS one USING (id)
   JOIN directory ON directory.id = key
   CROSS JOIN jsonb_array_elements(directory.accounts) AS listed
   JOIN accounts AS other ON other.id = (listed->>'id')::uuid
   WHERE one.id <> other.id AND 'closed' NOT IN (one.state, other.state)
     AND (one.customer_id <> other.customer_id OR one.currency = other.currency)`,
];
