/** An outbound request that is still queued or connecting does not notice its signal. This does. */
export function unlessAborted<T>(request: Promise<T>, signal: AbortSignal): Promise<T> {
  const aborted = new Promise<never>((_, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason), { once: true });
  });
  return Promise.race([request, aborted]);
}
