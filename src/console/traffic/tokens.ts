const JOSE = /\beyJ[\w-]{6,}\.[\w-]*\.[\w•-]*(?:\.[\w-]+\.[\w-]+)?/g;
const MAX_TOKENS = 12;

export interface Decoded {
  readonly kind: "JWT" | "Detached signature" | "Encrypted JWT";
  readonly header: unknown;
  readonly claims?: unknown;
}

/** Every JWS and JWE in the text, and those within their claims. Nothing is verified. */
export function decodeTokens(text: string, depth = 0): Decoded[] {
  return [...new Set(text.match(JOSE))].slice(0, MAX_TOKENS).flatMap((token): Decoded[] => {
    const parts = token.split(".");
    const header = readPart(parts[0]);
    if (header === undefined) return [];
    if (parts.length > 3) return [{ kind: "Encrypted JWT", header }];
    if (!parts[1]) return [{ kind: "Detached signature", header }];
    const claims = readPart(parts[1]);
    const inner = depth === 0 ? decodeTokens(JSON.stringify(claims ?? ""), 1) : [];
    return [{ kind: "JWT", header, claims }, ...inner];
  });
}

/** The JSON that the text holds, unless it is nested too deeply to be written out again. */
export function readJson(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return JSON.stringify(value, null, 2).length > 20 * text.length ? undefined : value;
  } catch {
    return undefined;
  }
}

function readPart(part = ""): unknown {
  return readJson(Buffer.from(part, "base64url").toString());
}
