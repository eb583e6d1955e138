import { isIP } from "node:net";
import type { FastifyRequest } from "fastify";
import type { Details } from "../../../engine/details.ts";
import { header } from "../../../http/headers.ts";
import { isUuid } from "../../../http/validation.ts";
import { formatted, type Header } from "../../kit/operations/headers.ts";

const MAX_LENGTH = 1000;

/** An optional header that is empty counts as not sent. */
const optional = (name: string, expected: string, isValid: (value: string) => boolean): Header =>
  formatted(name, expected, (value) => value === "" || isValid(value));
const text = (name: string): Header =>
  optional(name, `at most ${MAX_LENGTH} characters`, ({ length }) => length <= MAX_LENGTH);
const flag = (name: string): Header =>
  optional(name, "true or false", (value) => /^(true|false)$/i.test(value));

export const REQUEST_ID: Header = {
  ...formatted("X-Request-ID", "a UUID", isUuid),
  required: true,
};
export const PSU_ID = text("PSU-ID");
const PSU_ADDRESS = optional("PSU-IP-Address", "an IP address", (value) => isIP(value) > 0);

const PSU_HEADERS = [
  PSU_ID,
  ...["PSU-ID-Type", "PSU-Corporate-ID", "PSU-Corporate-ID-Type"].map(text),
  PSU_ADDRESS,
  optional(
    "PSU-IP-Port",
    "a port number",
    (value) => /^\d{1,5}$/.test(value) && Number(value) < 65_536,
  ),
  ...["PSU-Accept", "PSU-Accept-Charset", "PSU-Accept-Encoding", "PSU-Accept-Language"].map(text),
  text("PSU-User-Agent"),
  optional("PSU-Http-Method", "GET, POST, PUT, PATCH or DELETE", (value) =>
    /^(GET|POST|PUT|PATCH|DELETE)$/.test(value),
  ),
  optional("PSU-Device-ID", "a UUID", isUuid),
  optional("PSU-Geo-Location", "a position such as GEO:52.506931;13.144558", isGeoLocation),
];

export const HEADERS: readonly Header[] = [
  REQUEST_ID,
  ...PSU_HEADERS,
  { name: "Digest", description: "of the body, from a client that signs" },
  { name: "Signature", description: "a strict client must sign" },
  { name: "TPP-Signature-Certificate", description: "from a client that signs" },
];

/** What `readWishes` reads. Whether an address is allowed depends on the client, so it checks those. */
export const WISH_HEADERS: readonly Header[] = [
  flag("TPP-Redirect-Preferred"),
  flag("TPP-Decoupled-Preferred"),
  flag("TPP-Explicit-Authorisation-Preferred"),
  { name: "TPP-Redirect-URI", description: "needed for the redirect approach" },
  { name: "TPP-Nok-Redirect-URI", description: "where a failed authorisation leads" },
  { name: "TPP-Notification-URI", description: "where changes of status are sent" },
  {
    name: "TPP-Notification-Content-Preferred",
    description: "status= and any of SCA, PROCESS and LAST",
  },
];

export const INITIATION_HEADERS = [{ ...PSU_ADDRESS, required: true }, ...WISH_HEADERS];

export function readPsuHeaders(request: FastifyRequest): Details {
  const values = PSU_HEADERS.map(({ name }) => [name, header(request, name)]);
  return Object.fromEntries(values.filter(([, value]) => value));
}

export function readFlag(request: FastifyRequest, name: string): boolean | undefined {
  const value = header(request, name);
  return value ? value.toLowerCase() === "true" : undefined;
}

function isGeoLocation(value: string): boolean {
  const [, latitude, longitude] =
    /^GEO:-?(\d\d?(?:\.\d+)?);-?(\d{1,3}(?:\.\d+)?)$/.exec(value) ?? [];
  return Number(latitude) <= 90 && Number(longitude) <= 180;
}
