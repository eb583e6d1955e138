const resources = `
CREATE TABLE berlin_documents (
  payment_id uuid PRIMARY KEY,
  content_type text NOT NULL,
  content bytea NOT NULL
);

CREATE TABLE berlin_baskets (
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  payment_ids uuid[] NOT NULL,
  wishes json NOT NULL,
  is_cancelled boolean NOT NULL DEFAULT false
);

CREATE TABLE berlin_authorisations (
  seq bigint GENERATED ALWAYS AS IDENTITY,
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  kind text NOT NULL,
  subject_id uuid NOT NULL,
  consent_ids uuid[] NOT NULL,
  revocation_round text,
  approach text NOT NULL,
  status text NOT NULL,
  wishes json NOT NULL,
  is_prepared boolean NOT NULL,
  customer_id text,
  method json,
  prompt_id uuid,
  confirmation_code text,
  last_step text,
  attempts integer NOT NULL,
  deadline timestamptz NOT NULL
);
CREATE INDEX ON berlin_authorisations (subject_id);
`;

const proofs = `
ALTER TABLE berlin_authorisations ADD COLUMN is_proven boolean;
`;

export const migrations: readonly string[] = [resources, proofs];
