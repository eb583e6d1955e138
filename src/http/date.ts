let latest = { second: 0, text: "" };

/** Wall time, like every date that a client compares with its own clock. */
export function currentHttpDate(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== latest.second) latest = { second, text: new Date(second * 1000).toUTCString() };
  return latest.text;
}
