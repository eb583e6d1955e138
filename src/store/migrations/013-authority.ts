// Format 1 did not record who granted a consent. They are the approvers of its latest terms where
// it had any, and otherwise whoever can agree for its account at the upgrade.
const grantors = `
ALTER TABLE consents ADD granted_by text[], ADD max_fee numeric(40, 4);
UPDATE consents SET granted_by = coalesce(nullif(signatories, '{}'), ARRAY[customer_id])
FROM accounts WHERE accounts.id = account_id AND status IN ('active', 'suspended');
UPDATE consents SET granted_by = approved_by
FROM (SELECT DISTINCT ON (subject_id) subject_id, approved_by FROM approvals
      WHERE status = 'approved' AND terms->>'action' IN ('grant', 'amend')
      ORDER BY subject_id, created_at DESC) AS latest
WHERE subject_id = consents.id;

ALTER TABLE approvals ADD agreed_by_client_for text;
UPDATE approvals SET agreed_by_client_for = approved_by[1] FROM clients
WHERE status = 'pending' AND clients.id = client_id AND settings->>'customerId' = approved_by[1];
UPDATE orders SET authority = jsonb_set(authority::jsonb, '{actor,isRegisteredAsCustomer}', 'true')::json
FROM clients
WHERE clients.id = client_id AND settings->>'customerId' = authority#>>'{actor,customerId}';
`;

// Format 1 kept a pain.001's MsgId in its consent's details: Berlin Group's first, then the UAE's.
const files = `
ALTER TABLE orders ADD file_key text, ADD debtor_id uuid;
UPDATE orders SET file_key = orders.client_id || ' ' || message_id,
  debtor_id = CASE WHEN ARRAY[consents.status, former_status] && '{active,suspended}'
    THEN account_id END
FROM consents, LATERAL (SELECT coalesce(consents.details#>>'{original,messageId}',
  consents.details#>>'{file,messageId}') AS message_id) AS file
WHERE consents.order_id = orders.id AND message_id IS NOT NULL;
CREATE INDEX ON orders (file_key) WHERE debtor_id IS NOT NULL;
`;

// Earlier payments took only their amount from their consent's allowance.
const fees = "ALTER TABLE payments ADD counted_fee numeric(40, 4) CHECK (counted_fee <= fee);";

export const authority = [grantors, files, fees].join("");
