export const access = `
CREATE TABLE installation (
  is_the_row boolean PRIMARY KEY DEFAULT true CHECK (is_the_row),
  mode text NOT NULL,
  keys_pruned_to uuid NOT NULL DEFAULT '00000000-0000-0000-0000-000000000000'
);

CREATE TABLE master_keys (id text PRIMARY KEY);

CREATE UNLOGGED TABLE rate_windows (
  key text PRIMARY KEY,
  count integer NOT NULL,
  ends_at timestamptz NOT NULL
);

CREATE TABLE clients (
  id text PRIMARY KEY,
  secret_hash text NOT NULL,
  api_key_hash text NOT NULL,
  settings jsonb NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON clients (api_key_hash);
CREATE INDEX ON clients (regexp_replace(settings->>'certificateSubject', '(?<!\\\\), +', ',', 'g'));

CREATE TABLE admin_tokens (
  hash text NOT NULL,
  name text UNIQUE,
  folder_id text UNIQUE,
  client_ids text[],
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX ON admin_tokens (hash);

CREATE TABLE access_tokens (
  hash text PRIMARY KEY,
  client_id text NOT NULL REFERENCES clients,
  customer_id text REFERENCES customers,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON access_tokens (expires_at);

CREATE TABLE failed_sign_ins (
  customer_id text NOT NULL REFERENCES customers,
  channel text NOT NULL,
  failures integer NOT NULL,
  last_failed_at timestamptz NOT NULL,
  PRIMARY KEY (customer_id, channel)
);

CREATE TABLE one_time_codes (
  id text PRIMARY KEY,
  customer_id text NOT NULL REFERENCES customers,
  client_id text NOT NULL,
  code text NOT NULL,
  sends integer NOT NULL DEFAULT 1,
  failures integer NOT NULL DEFAULT 0,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON one_time_codes (customer_id, client_id);

CREATE TABLE authenticators (
  customer_id text PRIMARY KEY REFERENCES customers,
  secret text NOT NULL,
  last_step bigint NOT NULL DEFAULT 0
);

CREATE TABLE operator_actions (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  operator text NOT NULL,
  address text,
  correlation_id text NOT NULL,
  action text NOT NULL,
  target json NOT NULL,
  change json,
  status integer,
  created_at timestamptz NOT NULL DEFAULT now()
);
`;
