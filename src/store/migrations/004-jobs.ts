export const jobs = `
CREATE TABLE jobs (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  owner text NOT NULL,
  task json NOT NULL,
  due_at timestamptz NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  is_running boolean NOT NULL DEFAULT false,
  taken_until timestamptz NOT NULL DEFAULT '-infinity'
);
CREATE INDEX ON jobs (due_at);
`;
