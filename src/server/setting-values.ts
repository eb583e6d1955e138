import { isIP } from "node:net";
import { resolve } from "node:path";

export interface ValueType<T> {
  /** What stands for the value in the help text. */
  readonly placeholder: string;
  readonly expected: string;
  /** Returns undefined for text that is not a value. Paths are relative to `base`. */
  parse(text: string, base: string): T | undefined;
}

export function whole(min: number, max: number, placeholder = "number"): ValueType<number> {
  return {
    placeholder,
    expected: `a whole number from ${min} to ${max}`,
    parse: (text) =>
      /^\d+(\.0+)?$/.test(text) && min <= +text && +text <= max ? +text : undefined,
  };
}

export function text(
  placeholder: string,
  expected: string,
  isValid: (value: string) => boolean,
): ValueType<string> {
  return { placeholder, expected, parse: (value) => (isValid(value) ? value : undefined) };
}

export function path(placeholder: string): ValueType<string> {
  return {
    placeholder,
    expected: "a path",
    parse: (value, base) => (value ? resolve(base, value) : undefined),
  };
}

export const onOrOff: ValueType<boolean> = {
  placeholder: "true|false",
  expected: "true or false",
  parse(value) {
    if (/^(true|yes|on|1)$/i.test(value)) return true;
    return /^(false|no|off|0)$/i.test(value) ? false : undefined;
  },
};

export const origin: ValueType<string> = {
  placeholder: "url",
  expected: "an address without a path, such as https://bank.example",
  parse(value) {
    const url = /^https?:/.test(value) && URL.canParse(value) ? new URL(value) : undefined;
    return url && url.href === `${url.origin}/` ? url.origin : undefined;
  },
};

export const secret = {
  ...text("file", "at least 32 characters without spaces", (value) =>
    /^[!-~]{32,512}$/.test(value),
  ),
  isSecret: true,
};

export const providerUrl = text(
  "url",
  "an https address, or an http one on this machine",
  isProviderUrl,
);

export function isTimeZone(timeZone: string): boolean {
  try {
    return timeZone === "UTC" || Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** The host may be left out, as it is for a socket: `postgres://user@/bank?host=/run/postgresql`. */
export function isDatabaseUrl(url: string): boolean {
  return /^postgres(ql)?:\/\/[^#]*$/.test(url) && URL.canParse(url.replace("@/", "@localhost/"));
}

function isProviderUrl(url: string): boolean {
  const start = /^(https:\/\/[^/@]+|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?)(\/|$)/;
  return start.test(url) && !/[?#]/.test(url) && URL.canParse(url);
}

export const hostName = text(
  "address",
  "an IP address or a host name",
  (host) => isIP(host) > 0 || /^[\w.-]+$/.test(host),
);

export function word(placeholder: string): ValueType<string> {
  return text(placeholder, "text without spaces", (value) => /^\S+$/.test(value));
}

export function list(
  placeholder: string,
  items: string,
  isValid: (item: string) => boolean,
): ValueType<readonly string[]> {
  return {
    placeholder,
    expected: `${items}, separated by commas`,
    parse(value) {
      const entries = value.split(/[\s,]+/).filter(Boolean);
      return entries.length > 0 && entries.every(isValid) ? entries : undefined;
    },
  };
}

export function isNetwork(entry: string): boolean {
  const [, address = "", bits = "0"] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
  return isIP(address) > 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}
