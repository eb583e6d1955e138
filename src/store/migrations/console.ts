// A consent's id may come from its client, so only this index lists consents by age.
const passes = `
CREATE TABLE console_passes (
  hash text PRIMARY KEY,
  kind text NOT NULL,
  admin_hash text NOT NULL,
  expires_at timestamptz NOT NULL
);
CREATE INDEX ON consents (created_at, id);
`;

export const consoleMigrations: readonly string[] = [passes];
