export const authorization = `
CREATE TABLE server_keys (
  seq bigint GENERATED ALWAYS AS IDENTITY,
  kid text PRIMARY KEY,
  owner text NOT NULL,
  use text NOT NULL,
  jwk text NOT NULL
);

CREATE TABLE oauth_records (
  hash text COLLATE "C" PRIMARY KEY,
  client_id text,
  grant_id text,
  payload json NOT NULL,
  is_consumed boolean NOT NULL DEFAULT false,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON oauth_records (grant_id) WHERE grant_id IS NOT NULL;
CREATE INDEX ON oauth_records (expires_at);

CREATE TABLE prompts (
  id uuid PRIMARY KEY,
  kind text NOT NULL,
  client_id text NOT NULL,
  consent_ids uuid[] NOT NULL,
  revocation_round text,
  customer_id text,
  is_decoupled boolean,
  is_provisional boolean,
  note text,
  language text,
  return_origins text[],
  browser json,
  details json NOT NULL,
  verdict json,
  outcome text,
  redirect text,
  deadline timestamptz NOT NULL
);
CREATE INDEX ON prompts (customer_id) WHERE outcome IS NULL AND is_decoupled;
CREATE INDEX ON prompts USING gin (consent_ids) WHERE outcome IS NULL;

CREATE TABLE customer_sessions (
  hash text PRIMARY KEY,
  customer_id text NOT NULL REFERENCES customers,
  factors integer NOT NULL,
  destination text NOT NULL,
  expires_at timestamptz NOT NULL
);
`;
