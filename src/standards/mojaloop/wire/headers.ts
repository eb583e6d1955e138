import type { IncomingHttpHeaders } from "node:http";
import { currentHttpDate } from "../../../http/date.ts";
import { Problem } from "../../../http/problem.ts";
import { formatted, type Header } from "../../kit/operations/headers.ts";
import { FspiopError } from "./errors.ts";
import { isRequest, type Message, resourceOf } from "./message.ts";
import type { Operation } from "./operations.ts";

const MEDIA_TYPE =
  /^application\/vnd\.interoperability\.\w+\+json\s*(?:;\s*version=(\d+(?:\.\d+)?))?\s*(?:;.*)?$/i;
const ANY_JSON = /^(\*\/\*|application\/(\*|json))\s*(;|$)/i;
const FSPIOP_RESOURCES = ["participants", "parties", "quotes", "transfers"];
const MAX_FSP_ID = 64;
const RELAYED = /^(fspiop-|accept$|content-type$|date$)/;

/** Newest first. */
function versionsOf(operation: Operation): readonly [string, ...string[]] {
  return FSPIOP_RESOURCES.includes(resourceOf(operation)) ? ["1.1", "1.0"] : ["1.0"];
}

export const SOURCE: Header = {
  ...formatted("FSPIOP-Source", "an FSP id", (id) => id.length <= MAX_FSP_ID && !/\s/.test(id)),
  required: true,
};

/** FSPIOP 3.2.1. */
export function headersOf(needsDestination: boolean): Header[] {
  return [
    SOURCE,
    {
      name: "FSPIOP-Destination",
      description: "the receiver's FSP id",
      required: needsDestination,
    },
    {
      ...formatted("Date", "an HTTP date", (text) => !Number.isNaN(Date.parse(text))),
      required: true,
    },
    { name: "FSPIOP-Signature", description: "a JWS of the request" },
  ];
}

/** Without its version. */
export function mediaTypeOf(operation: Operation): string {
  const resource = resourceOf(operation);
  const name = [...FSPIOP_RESOURCES, "services"].includes(resource) ? resource : "thirdparty";
  return `application/vnd.interoperability.${name}+json`;
}

/** Checks the headers of FSPIOP 3.3.4, and returns the version to answer in. */
export function negotiate(operation: Operation, headers: IncomingHttpHeaders): string {
  const supported = versionsOf(operation);
  const choose = (type: string): string | undefined => {
    const [isOurs, wanted] = MEDIA_TYPE.exec(type.trim()) ?? [];
    if (!isOurs) return ANY_JSON.test(type.trim()) ? supported[0] : undefined;
    return supported.find((each) => !wanted || `${each}.`.startsWith(`${wanted}.`));
  };
  const { accept, "content-type": type } = headers;
  if (type !== undefined && !MEDIA_TYPE.test(type) && !ANY_JSON.test(type)) {
    const expected = "must be application/vnd.interoperability.{resource}+json;version={version}";
    throw new Problem("unsupported_media", expected, "Content-Type");
  }
  const written = type === undefined ? supported[0] : choose(type);
  const answer =
    accept && isRequest(operation) ? accept.split(",").map(choose).find(Boolean) : written;
  if (written && answer) return answer;

  const error = new FspiopError(406, [
    "3001",
    `The supported versions are ${supported.join(" and ")}`,
  ]);
  const [key = "", value = ""] = supported[0].split(".");
  error.body.errorInformation.extensionList = { extension: [{ key, value }] };
  throw error;
}

export function writeHeaders({
  operation,
  source,
  destination,
  version,
}: Message): Record<string, string> {
  const type = `${mediaTypeOf(operation)};version=`;
  const headers: Record<string, string> = {
    "content-type": type + (version ?? versionsOf(operation)[0]),
    date: currentHttpDate(),
    "fspiop-source": source,
  };
  if (destination) headers["fspiop-destination"] = destination;
  if (!operation.startsWith("PUT")) headers.accept = `${type}1`;
  return headers;
}

/** The headers that the hub passes on. */
export function relayedHeaders(headers: IncomingHttpHeaders): Record<string, string> {
  const kept: Record<string, string> = {};
  for (const name in headers) if (RELAYED.test(name)) kept[name] = `${headers[name]}`;
  return kept;
}
