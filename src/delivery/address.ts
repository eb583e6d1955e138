const MAX_ADDRESS_LENGTH = 2000;

/** What is wrong with a callback address that a client gave, or undefined when it is usable. */
export function findAddressFault(address: string): string | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    return "must be an absolute http or https URL";
  }
  if (url.href.length > MAX_ADDRESS_LENGTH)
    return `must be at most ${MAX_ADDRESS_LENGTH} characters`;
  return url.username || url.password ? "must not hold a user name or password" : undefined;
}
