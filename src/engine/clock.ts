/** Milliseconds since the Unix epoch. */
export type Instant = number;

/** Business time: it decides expiry, periods and deadlines. Tokens use wall time instead. */
export interface Clock {
  now(): Instant;
}

export function formatInstant(instant: Instant): string {
  return new Date(instant).toISOString();
}
