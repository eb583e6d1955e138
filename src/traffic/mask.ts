import { createHmac, randomBytes } from "node:crypto";

const MASK = "••••";

const SECRET_HEADER =
  /authori[sz]ation$|cookie|api-?key|secret|password|credential|bearer|token|otp/i;
const ADDRESS_HEADER = /^location$|^referer$|ur[il]$/i;

/** The secrets in a standard's messages that the names common to all of them would miss. */
export interface Secrets {
  /** A property or parameter is secret if its name ends like one of these words, in any case. */
  readonly fields?: readonly string[];
  /** For a secret that has no such name. Each matches the secret alone, and has the `g` flag. */
  readonly values?: readonly RegExp[];
}

const COMMON_ENDINGS =
  "password|passcode|secret|token|assertion|verifier|api_?key|one_?time_?code|csrf";
// These may hold a JWT with a secret among its claims.
const CARRIERS = "request|response";

function compile(all: readonly Secrets[]) {
  const endings = [COMMON_ENDINGS, ...all.flatMap(({ fields = [] }) => fields)].join("|");
  const names = `[\\w-]{0,40}(?:${endings})|otp|pin|auth_req_id`;
  return {
    values: all.flatMap(({ values = [] }) => values),
    parameter: new RegExp(
      `((?:^|[?&#]|\\\\u0026)(${names}|${CARRIERS}|code)=)([^&#"\\\\\\s]+)`,
      "gi",
    ),
    // Standards use `code` for errors too. Those are written in capitals, or are short.
    property: new RegExp(`("(${names}|code)"\\s*:\\s*)(?:"((?:[^"\\\\]|\\\\.)*)"?|(\\d+))`, "gi"),
    // Most messages hold none of these, and one pass over them is all that they cost.
    suspect: new RegExp(`${endings}|(?:code|otp|pin)["=]|auth_req|(?:${CARRIERS})=|\\\\u00`, "i"),
  };
}

let patterns = compile([]);

/** Holds for the whole process, as the list of standards does. Call it before serving. */
export function maskSecretsOf(standards: readonly { readonly secrets?: Secrets }[]): void {
  patterns = compile(standards.flatMap(({ secrets }) => secrets ?? []));
}

/** Secrets that tie two messages together. Equal ones get equal tags, under a key that is never shown. */
const TAGGED = ["code", "auth_req_id", "access_token", "refresh_token"];
const TAG_KEY = randomBytes(32);
const LONG_SECRET = /^(?=.*[a-z])[\w-]{32,}$/;

/** Takes names and values in turn. */
export function maskHeaders(headers: readonly string[]): string[] {
  const masked = [...headers];
  for (let index = 1; index < masked.length; index += 2) {
    const name = masked[index - 1] as string;
    const value = masked[index] as string;
    if (SECRET_HEADER.test(name)) masked[index] = maskCredentials(value);
    else if (ADDRESS_HEADER.test(name)) masked[index] = maskText(value);
  }
  return masked;
}

/** Masks JSON, a form or an address. It need not be well formed: refused messages often are not. */
export function maskText(text: string, depth = 0): string {
  const { suspect, values, property, parameter } = patterns;
  if (!suspect.test(text) && values.every((value) => text.search(value) < 0)) return text;
  const unescaped = text.replace(/(?<!\\)\\u00([46][1-9a-f]|[57][0-9a]|5f)/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const masked = values
    .reduce((result, value) => result.replace(value, MASK), unescaped)
    .replace(property, (whole, start: string, name: string, value = "") =>
      name.toLowerCase() === "code" && !LONG_SECRET.test(value)
        ? whole
        : `${start}"${maskValue(name, value, depth)}"`,
    )
    .replace(
      parameter,
      (_, start: string, name: string, value: string) => start + maskValue(name, value, depth),
    );
  // A copy, because the engine may build the result from slices that keep the original alive.
  return Buffer.from(masked).toString();
}

function maskCredentials(value: string): string {
  const [scheme = ""] = /^(basic|bearer) +/i.exec(value) ?? [];
  const isToken = /^bearer/i.test(scheme);
  return scheme + (isToken ? maskValue("access_token", value.slice(scheme.length), 0) : MASK);
}

/** A JWT keeps its claims and loses its signature, without which it grants nothing. */
function maskValue(name: string, value: string, depth: number): string {
  const [, header, payload] = /^(eyJ[\w-]+)\.([\w-]+)\.[\w-]*$/.exec(value) ?? [];
  if (payload && depth < 2 && !/password|secret/i.test(name)) {
    const claims = maskText(Buffer.from(payload, "base64url").toString(), depth + 1);
    return `${header}.${Buffer.from(claims).toString("base64url")}.${MASK}`;
  }
  if (!TAGGED.includes(name) || !LONG_SECRET.test(value)) return MASK;
  return MASK + createHmac("sha256", TAG_KEY).update(value).digest("hex").slice(0, 10);
}

/** For prose that may quote headers, one to a line, as a signing string does. */
export function maskLines(text: string): string {
  return maskText(text).replace(/^([a-z][a-z0-9-]*): (.+)$/gm, (_, name: string, value: string) =>
    maskHeaders([name, value]).join(": "),
  );
}
