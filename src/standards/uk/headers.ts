import type { FastifyRequest } from "fastify";
import { allows, allowsJson, isUtf8, parseMediaType } from "../../http/headers.ts";
import { parseJson } from "../../http/json-body.ts";
import { FAPI_HEADERS } from "../kit/fapi.ts";
import { keepBytes, requireJson } from "../kit/operations/bodies.ts";
import type { BodyFormat } from "../kit/operations/declaration.ts";
import { type Header, negotiated } from "../kit/operations/headers.ts";

export const HEADERS: readonly Header[] = [
  negotiated(
    "Accept",
    "application/json in UTF-8",
    (list) => allowsJson(list) && list.split(",").map(parseMediaType).some(isUtf8),
  ),
  negotiated("Accept-Charset", "utf-8", (list) => allows(list, ["utf-8", "*"])),
  ...FAPI_HEADERS,
];

export const SIGNATURE: Header = {
  name: "x-jws-signature",
  description: "a detached JWS of the body",
  required: true,
};

export const BODIES: BodyFormat = { mediaTypes: ["application/json"], read: readBody };

const PATCH_TYPES = ["application/json", "application/json-patch+json"];

function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  requireJson(
    request.headers["content-type"],
    request.method === "PATCH" ? PATCH_TYPES : undefined,
  );
  keepBytes(bytes, request);
  return parseJson(bytes);
}
