// An exception that closed by itself gives up its key, so that a wait which returns is raised again.
const exceptions = `
CREATE TABLE exceptions (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  kind text NOT NULL,
  cause text NOT NULL,
  subject text NOT NULL,
  reported text NOT NULL DEFAULT '',
  payment_id uuid,
  standard text,
  message text NOT NULL,
  created_at timestamptz NOT NULL,
  closed_at timestamptz,
  closed_by text,
  note text
);
CREATE UNIQUE INDEX ON exceptions (cause, subject, kind, reported)
  WHERE closed_at IS NULL OR closed_by IS NOT NULL;
CREATE INDEX ON exceptions (id) WHERE closed_at IS NULL;
CREATE INDEX ON exceptions (payment_id) WHERE payment_id IS NOT NULL;

CREATE INDEX ON orders (created_at) WHERE status = 'awaiting_release';
CREATE INDEX ON deliveries (id) WHERE status = 'failed';
`;

export const railsMigrations: readonly string[] = [exceptions];
