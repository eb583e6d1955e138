/** Milliseconds since the Unix epoch. */
export type Instant = number;

/** Business time: it decides expiry, periods and deadlines. Tokens use wall time instead. */
export interface Clock {
  now(): Instant;
}

// A batch of payments writes one moment hundreds of times.
let latest = { instant: Number.NaN, text: "" };

export function formatInstant(instant: Instant): string {
  if (instant !== latest.instant) latest = { instant, text: new Date(instant).toISOString() };
  return latest.text;
}
