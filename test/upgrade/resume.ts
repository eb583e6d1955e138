/**
 * The columns that follow wall time, under the names that they had in the releases. Every other
 * timestamp, such as a prompt's deadline or a Mojaloop expiry, follows business time.
 */
const WALL_TIME_COLUMNS = {
  access_tokens: ["expires_at"],
  admin_tokens: ["created_at"],
  clients: ["created_at"],
  console_passes: ["expires_at"],
  customer_sessions: ["expires_at"],
  deliveries: ["created_at"],
  delivery_attempts: ["finished_at"],
  failed_sign_ins: ["last_failed_at"],
  oauth_records: ["expires_at"],
  one_time_codes: ["expires_at"],
  operator_actions: ["created_at"],
  rate_windows: ["ends_at"],
  sandbox_inbox: ["received_at"],
  uk_waiting_events: ["created_at"],
};

const secondsSince = (time: string) => Math.floor((Date.now() - Date.parse(time)) / 1000);

/** The recorded cases with their tokens' expiry moved too, which decides when a client refreshes. */
export function resumeCases(cases: object, { wallTime }: { wallTime: string }) {
  const seconds = secondsSince(wallTime);
  return JSON.parse(JSON.stringify(cases), (key, value) =>
    key === "tokens" ? { ...value, expiresAt: value.expiresAt + seconds } : value,
  );
}

/** SQL that lets business time go on from where it was, and moves what follows wall time to today. */
export function resume({ wallTime, businessTime }: { wallTime: string; businessTime: string }) {
  const seconds = secondsSince(wallTime);
  const moves = Object.entries(WALL_TIME_COLUMNS).flatMap(([table, columns]) =>
    columns.map((column) => `UPDATE ${table} SET ${column} = ${column} + interval '${seconds} s';`),
  );
  return `
    UPDATE sandbox_clock SET offset_ms = ${Date.parse(businessTime) - Date.now()};
    ${moves.join("\n")}
    UPDATE oauth_records SET payload = payload::jsonb || (
      SELECT coalesce(jsonb_object_agg(key, value::bigint + ${seconds}), '{}')
      FROM json_each_text(payload) WHERE key IN ('iat', 'iiat', 'exp', 'authTime'));
    -- Leases and pauses between attempts have run out, so that no test waits for them.
    UPDATE jobs SET taken_until = least(taken_until, now());
    UPDATE deliveries SET due_at = now();
    -- An idempotency key's age is in its request's id, which cannot be moved.
    UPDATE installation SET keys_pruned_to = (SELECT id FROM requests ORDER BY id DESC LIMIT 1)`;
}
