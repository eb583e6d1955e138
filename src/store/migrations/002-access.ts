export const access = `
CREATE TABLE installation (
  is_the_row boolean PRIMARY KEY DEFAULT true CHECK (is_the_row),
  mode text NOT NULL
);

CREATE TABLE clients (
  id text PRIMARY KEY,
  secret_hash text NOT NULL,
  api_key_hash text NOT NULL,
  settings jsonb NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE admin_tokens (
  hash text PRIMARY KEY,
  created_at timestamptz NOT NULL DEFAULT now()
);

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
`;
