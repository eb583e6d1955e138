// Existing entries get their words from their payments. No amount, balance or time is touched.
// A debtor's second entry in one posting is its fee, which may well equal the amount.
export const narration = `
ALTER TABLE entries
  ADD cause text NOT NULL DEFAULT 'opening_balance',
  ADD counterparty_name text,
  ADD counterparty_account text,
  ADD narrative text,
  ADD reference text;
ALTER TABLE entries ALTER cause DROP DEFAULT, DISABLE TRIGGER append_only;
UPDATE entries SET
  cause = CASE WHEN is_fee THEN 'fee' WHEN original_id IS NULL THEN 'payment' ELSE 'reversal' END,
  counterparty_name = CASE WHEN is_fee AND is_debit THEN NULL
    WHEN other.kind = 'customer' THEN other.name WHEN is_debit THEN creditor->>'name' END,
  counterparty_account = CASE WHEN is_debit AND NOT is_fee
    THEN (creditor#>>'{account,type}') || ':' || (creditor#>>'{account,value}') END,
  narrative = description,
  reference = end_to_end_id
FROM (
  SELECT account_id, seq, posting_id, amount < 0 AS is_debit, kind = 'fees'
    OR row_number() OVER (PARTITION BY posting_id, account_id ORDER BY seq) = 2 AS is_fee
  FROM entries JOIN accounts ON id = account_id
) AS line
JOIN payments ON payments.id = line.posting_id
JOIN accounts AS other ON other.id = CASE WHEN is_debit THEN creditor_id ELSE debtor_id END
WHERE (entries.account_id, entries.seq) = (line.account_id, line.seq);
ALTER TABLE entries ENABLE TRIGGER append_only;
`;
