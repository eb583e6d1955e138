export const deliveries = `
CREATE TABLE deliveries (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  standard text NOT NULL,
  client_id text NOT NULL,
  resource_id uuid NOT NULL,
  address text NOT NULL,
  origin text NOT NULL,
  endpoint text NOT NULL,
  message json NOT NULL,
  status text NOT NULL DEFAULT 'pending',
  attempts integer NOT NULL DEFAULT 0,
  due_at timestamptz NOT NULL DEFAULT now(),
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON deliveries (origin, due_at) WHERE status = 'pending';
CREATE INDEX ON deliveries (resource_id, id);

CREATE TABLE delivery_attempts (
  delivery_id bigint NOT NULL REFERENCES deliveries ON DELETE CASCADE,
  attempt integer NOT NULL,
  finished_at timestamptz NOT NULL DEFAULT now(),
  duration_ms integer NOT NULL,
  response_status integer,
  error text,
  PRIMARY KEY (delivery_id, attempt)
);
`;
