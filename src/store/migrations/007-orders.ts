// Format 1 kept an order as the `plan` of a consent. One that rested on its client's own standing
// (`plan.actor`) had a consent that no customer gave, and that consent goes. Its events are
// part of the audit trail, and stay as they were written.
export const orders = `
CREATE TABLE orders (
  id uuid PRIMARY KEY,
  client_id text NOT NULL,
  standard text NOT NULL,
  authority json NOT NULL,
  status text NOT NULL,
  stop_reason text,
  time_zone text NOT NULL,
  awaits_release boolean NOT NULL,
  release_id uuid,
  total integer NOT NULL,
  remaining integer NOT NULL CHECK (remaining BETWEEN 0 AND total),
  next_due_at timestamptz,
  runs integer NOT NULL,
  under_way integer NOT NULL CHECK (under_way >= 0),
  completed integer NOT NULL,
  last_refusal text,
  details json NOT NULL,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL
);
CREATE INDEX ON orders (next_due_at) WHERE status = 'active';
CREATE INDEX ON orders (created_at, id);

INSERT INTO orders
SELECT id, client_id, standard,
  CASE WHEN is_own THEN json_build_object('kind', 'client', 'actor', plan->'actor')
       ELSE json_build_object('kind', 'consent', 'consentId', id) END,
  CASE WHEN stop_reason IS NOT NULL THEN
         CASE WHEN payments_open > 0 THEN 'stopping'
              WHEN status = 'revoked' THEN 'cancelled' ELSE status END
       WHEN status = 'awaiting_approval' THEN status
       WHEN remaining = 0 THEN CASE WHEN payments_open > 0 THEN 'settling' ELSE 'finished' END
       WHEN (plan->>'awaitsRelease')::boolean THEN 'awaiting_release'
       ELSE 'active' END,
  stop_reason, time_zone, (plan->>'awaitsRelease')::boolean, (plan->>'releaseId')::uuid,
  (plan->>'total')::integer, remaining,
  (SELECT min(due_at) FROM instructions WHERE consent_id = consents.id),
  (plan->>'runs')::integer, payments_open, (usage->>'count')::integer - payments_open,
  plan->>'lastRefusal', CASE WHEN is_own THEN details ELSE '{}' END, created_at, updated_at
FROM consents,
  LATERAL (SELECT plan->>'actor' IS NOT NULL AS is_own, (plan->>'left')::integer AS remaining) AS a,
  LATERAL (SELECT CASE WHEN remaining = 0 THEN NULL
    WHEN status = 'revoked' THEN 'withdrawn'
    WHEN status = 'rejected' THEN 'approval_declined'
    WHEN status = 'expired' AND former_status = 'awaiting_approval' THEN 'approval_expired'
    WHEN status = 'expired' THEN 'consent_expired' END AS stop_reason) AS b
WHERE plan IS NOT NULL;

ALTER TABLE instructions RENAME consent_id TO order_id;

ALTER TABLE payments ADD order_id uuid;
UPDATE payments SET order_id = orders.id, consent_id = (authority->>'consentId')::uuid
FROM orders WHERE orders.id = payments.consent_id;
CREATE INDEX ON payments (order_id) WHERE order_id IS NOT NULL;

DELETE FROM consents WHERE id IN (SELECT id FROM orders WHERE authority->>'kind' = 'client');

ALTER TABLE consents ADD order_id uuid;
UPDATE consents SET order_id = id WHERE plan IS NOT NULL;
ALTER TABLE consents DROP plan, DROP run_at;
`;
