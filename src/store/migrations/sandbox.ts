export const sandboxMigrations = [
  `
ALTER TABLE sandbox_clock ADD resets integer NOT NULL DEFAULT 0;

CREATE TABLE sandbox_faults (
  seq bigint GENERATED ALWAYS AS IDENTITY,
  id text PRIMARY KEY,
  rule json NOT NULL,
  count integer,
  hits integer NOT NULL DEFAULT 0
);

CREATE TABLE sandbox_inbox (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name text NOT NULL,
  method text NOT NULL,
  path text NOT NULL,
  headers json NOT NULL,
  body bytea NOT NULL,
  received_at timestamptz NOT NULL DEFAULT now()
);
`,
];
