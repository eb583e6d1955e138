// The tables written for every payment have no foreign keys: the write path holds a lock on each
// row that they name, and `payglot verify` checks the references.
export const engine = `
CREATE TABLE customers (
  id text PRIMARY KEY,
  name text NOT NULL,
  password_hash text,
  sca_methods json,
  created_at timestamptz NOT NULL
);

CREATE TABLE directory (
  id text PRIMARY KEY,
  customer_id text NOT NULL REFERENCES customers,
  accounts jsonb NOT NULL
);

CREATE TABLE accounts (
  id uuid PRIMARY KEY,
  kind text NOT NULL,
  customer_id text REFERENCES customers,
  core_id text,
  name text NOT NULL,
  currency text NOT NULL,
  identifiers json NOT NULL,
  state text NOT NULL,
  signatories text[] NOT NULL,
  approvals_required integer NOT NULL,
  balance numeric(40, 4) NOT NULL,
  held numeric(40, 4) NOT NULL CHECK (held >= 0),
  incoming numeric(40, 4) NOT NULL CHECK (incoming >= 0),
  limits json NOT NULL,
  usage json NOT NULL,
  last_charged_at timestamptz,
  is_frozen_by_client boolean,
  details json,
  created_at timestamptz NOT NULL,
  CONSTRAINT never_overdrawn CHECK (kind <> 'customer' OR core_id IS NOT NULL OR balance >= held)
) WITH (fillfactor = 60);
CREATE INDEX ON accounts (customer_id);
CREATE INDEX ON accounts USING gin (signatories) WITH (fastupdate = off);

CREATE TABLE entries (
  seq bigint GENERATED ALWAYS AS IDENTITY,
  posting_id uuid NOT NULL,
  account_id uuid NOT NULL,
  amount numeric(40, 4) NOT NULL CHECK (amount <> 0),
  balance_after numeric(40, 4) NOT NULL,
  created_at timestamptz NOT NULL,
  PRIMARY KEY (account_id, seq)
);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION '% is append only', TG_TABLE_NAME;
END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON entries
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TABLE consents (
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  standard text NOT NULL,
  purpose text NOT NULL,
  account_id uuid REFERENCES accounts,
  account_choices uuid[],
  needs_sole_approver boolean,
  approve_by timestamptz,
  currency text NOT NULL,
  status text NOT NULL,
  former_status text,
  approval_id uuid,
  valid_from timestamptz NOT NULL,
  valid_until timestamptz,
  time_zone text NOT NULL,
  limits json NOT NULL,
  creditor_ids uuid[],
  creditor_keys text[],
  usage json NOT NULL,
  plan json,
  run_at timestamptz,
  payments_open integer NOT NULL CHECK (payments_open >= 0),
  revision integer NOT NULL,
  details json NOT NULL,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL
);
CREATE INDEX ON consents (account_id, client_id);
CREATE INDEX ON consents (valid_until) WHERE status IN ('active', 'suspended');
CREATE INDEX ON consents (approve_by) WHERE status = 'awaiting_approval';
CREATE INDEX ON consents (run_at) WHERE run_at IS NOT NULL;

CREATE TABLE instructions (
  id uuid PRIMARY KEY,
  consent_id uuid NOT NULL,
  position integer NOT NULL,
  debtor_id uuid,
  creditor_id uuid NOT NULL,
  creditor_name text,
  creditor_key text,
  currency text NOT NULL,
  amount numeric(40, 4) NOT NULL CHECK (amount > 0),
  fee numeric(40, 4) CHECK (fee >= 0),
  credited json,
  category text NOT NULL,
  description text,
  details json NOT NULL,
  execute_at timestamptz,
  series json,
  due_at timestamptz,
  turn integer NOT NULL,
  runs integer NOT NULL,
  payment_id uuid,
  UNIQUE (consent_id, position)
);
CREATE INDEX ON instructions (consent_id, due_at, position) WHERE due_at IS NOT NULL;

CREATE TABLE bills (
  id uuid PRIMARY KEY,
  reference text,
  debtor_id uuid NOT NULL REFERENCES accounts,
  creditor_id uuid NOT NULL REFERENCES accounts,
  currency text NOT NULL,
  amount numeric(40, 4) NOT NULL,
  minimum_amount numeric(40, 4),
  paid numeric(40, 4) NOT NULL CHECK (paid BETWEEN 0 AND amount),
  description text,
  due_date text,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL
);
CREATE INDEX ON bills (debtor_id, created_at);
CREATE INDEX ON bills (reference);

CREATE TABLE payments (
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  standard text NOT NULL,
  status text NOT NULL,
  refusal text,
  debtor_id uuid NOT NULL,
  creditor_id uuid NOT NULL,
  creditor_name text,
  creditor_key text,
  currency text NOT NULL,
  amount numeric(40, 4) NOT NULL CHECK (amount > 0),
  reversed numeric(40, 4) NOT NULL CHECK (reversed BETWEEN 0 AND amount),
  fee numeric(40, 4) CHECK (fee >= 0),
  credited json,
  consent_id uuid,
  part text,
  position integer,
  approval_id uuid,
  request_id uuid,
  bill_id uuid,
  settles_bill boolean,
  original_id uuid,
  hold_ms double precision,
  held_until timestamptz,
  execute_at timestamptz,
  keeps_rejection boolean,
  is_incoming boolean,
  charged_at timestamptz,
  scheduled_at timestamptz,
  settlement text,
  category text NOT NULL,
  description text,
  details json NOT NULL,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL
);
CREATE INDEX ON payments (debtor_id, created_at);
CREATE INDEX ON payments (creditor_id, created_at);
CREATE INDEX ON payments (consent_id) WHERE consent_id IS NOT NULL;
CREATE INDEX ON payments (bill_id) WHERE bill_id IS NOT NULL;
CREATE INDEX ON payments (held_until) WHERE status = 'held';
CREATE INDEX ON payments (execute_at) WHERE status = 'scheduled';
CREATE INDEX ON payments (created_at) WHERE status IN ('reserving', 'sent', 'posting');

CREATE TABLE approvals (
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  request_id uuid,
  subject_id uuid NOT NULL,
  account_id uuid NOT NULL REFERENCES accounts,
  terms json NOT NULL,
  terms_hash text NOT NULL,
  details json,
  approvers text[] NOT NULL,
  required integer NOT NULL,
  approved_by text[] NOT NULL,
  status text NOT NULL,
  deadline timestamptz NOT NULL,
  created_at timestamptz NOT NULL
);
CREATE INDEX ON approvals (deadline) WHERE status = 'pending';

CREATE TABLE requests (
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  standard text NOT NULL,
  key text COLLATE "C",
  hash text,
  status text NOT NULL,
  refusal text,
  subject_id uuid,
  deadline timestamptz,
  notify boolean NOT NULL,
  details json NOT NULL,
  created_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX ON requests (key) WHERE key IS NOT NULL;

CREATE TABLE events (
  seq bigint GENERATED ALWAYS AS IDENTITY,
  resource_kind text NOT NULL,
  resource_id uuid NOT NULL,
  type text NOT NULL,
  client_id text,
  data json,
  created_at timestamptz NOT NULL,
  PRIMARY KEY (resource_id, seq)
);

CREATE TABLE sandbox_clock (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  offset_ms bigint NOT NULL
);
INSERT INTO sandbox_clock (offset_ms) VALUES (0);
`;
