import { isIP } from "node:net";
import type { FastifyRequest } from "fastify";
import type { Details } from "../../../engine/details.ts";
import { header } from "../../../http/headers.ts";
import { Problem } from "../../../http/problem.ts";
import { isUuid } from "../../../http/validation.ts";

const MAX_LENGTH = 1000;

type Rule = readonly [isValid: (value: string) => boolean, expected: string];

const TEXT: Rule = [(value) => value.length <= MAX_LENGTH, `at most ${MAX_LENGTH} characters`];
const UUID: Rule = [isUuid, "a UUID"];

const PSU_HEADERS: Record<string, Rule> = {
  "PSU-ID": TEXT,
  "PSU-ID-Type": TEXT,
  "PSU-Corporate-ID": TEXT,
  "PSU-Corporate-ID-Type": TEXT,
  "PSU-IP-Address": [(value) => isIP(value) > 0, "an IP address"],
  "PSU-IP-Port": [(value) => /^\d{1,5}$/.test(value) && Number(value) < 65_536, "a port number"],
  "PSU-Accept": TEXT,
  "PSU-Accept-Charset": TEXT,
  "PSU-Accept-Encoding": TEXT,
  "PSU-Accept-Language": TEXT,
  "PSU-User-Agent": TEXT,
  "PSU-Http-Method": [
    (value) => ["GET", "POST", "PUT", "PATCH", "DELETE"].includes(value),
    "GET, POST, PUT, PATCH or DELETE",
  ],
  "PSU-Device-ID": UUID,
  "PSU-Geo-Location": [isGeoLocation, "a position such as GEO:52.506931;13.144558"],
};

export function readRequestId(request: FastifyRequest): string {
  return requireHeader(request, "X-Request-ID", UUID).toLowerCase();
}

export function readPsuHeaders(request: FastifyRequest): Details {
  const sent = Object.entries(PSU_HEADERS).filter(([name]) => header(request, name));
  return Object.fromEntries(sent.map(([name, rule]) => [name, requireHeader(request, name, rule)]));
}

export function requireHeader(
  request: FastifyRequest,
  name: string,
  [isValid, expected] = TEXT,
): string {
  const value = header(request, name);
  if (!value) throw new Problem("missing", "is required", name);
  if (!isValid(value)) throw new Problem("malformed", `must be ${expected}`, name);
  return value;
}

export function readFlag(request: FastifyRequest, name: string): boolean | undefined {
  if (!header(request, name)) return undefined;
  const rule: Rule = [(value) => /^(true|false)$/i.test(value), "true or false"];
  return requireHeader(request, name, rule).toLowerCase() === "true";
}

function isGeoLocation(value: string): boolean {
  const [, latitude, longitude] =
    /^GEO:-?(\d\d?(?:\.\d+)?);-?(\d{1,3}(?:\.\d+)?)$/.exec(value) ?? [];
  return Number(latitude) <= 90 && Number(longitude) <= 180;
}
