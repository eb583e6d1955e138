/**
 * Resolves at the first signal to stop. Later ones change nothing: Ctrl-C under `npm start` arrives
 * twice, and ending early would leave PostgreSQL running.
 */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => resolve());
  });
}
