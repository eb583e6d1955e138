import type { FastifyRequest } from "fastify";
import { header } from "../../../http/headers.ts";
import { parseJson } from "../../../http/json-body.ts";
import type { Role } from "../../../security/clients.ts";
import { peerCertificate, subjectOf } from "../../../security/peer.ts";
import { AdmissionRefusal } from "../../kit/admission/refusal.ts";
import {
  type Caller,
  CERTIFICATE_SCHEME,
  type Scheme,
  type Security,
} from "../../kit/admission/security.ts";
import type { Host } from "../../kit/host.ts";
import { bytesOf, keepBytes, requireJson } from "../../kit/operations/bodies.ts";
import type { BodyFormat } from "../../kit/operations/declaration.ts";
import { requireHeader } from "../../kit/operations/headers.ts";
import { type Call, callOf, rememberCall } from "../call.ts";
import { REQUEST_ID, readPsuHeaders } from "./headers.ts";
import { checkSignature } from "./signature.ts";

export type Base = Pick<Call, "services" | "issuer" | "dialect">;

export { bytesOf };

const API_KEY_SCHEME: Scheme = {
  type: "apiKey",
  in: "header",
  name: "X-API-Key",
  description: "In the sandbox, the client's API key in X-API-Key, in place of a certificate.",
};

/** A signature is checked before the body is parsed. Only JSON that has a schema is parsed here. */
export const BODIES: BodyFormat = {
  mediaTypes: ["application/json"],
  read: keepBytes,
  async finish(request) {
    const bytes = bytesOf(request);
    await checkSignature(callOf(request), bytes);
    if (!request.routeOptions.schema?.body) return;
    request.body = bytes.length === 0 ? {} : readJson(request);
  },
};

export function securityOf(base: Base, role: Role): Security {
  const { services } = base;
  const sandboxSchemes = services.mode === "sandbox" && { apiKey: API_KEY_SCHEME };
  return {
    schemes: { certificate: CERTIFICATE_SCHEME, ...sandboxSchemes },
    role,
    needsProof: true,
    needsLicence: true,
    identify: (request) => identify(services, request),
    onAdmitted({ client, certificate }, request) {
      const requestId = requireHeader(request, REQUEST_ID).toLowerCase();
      const psu = readPsuHeaders(request);
      rememberCall({ ...base, request, client, certificate, role, requestId, psu });
    },
  };
}

/** Finds the client by its certificate or, in the sandbox, by its API key. Neither finds a disabled one. */
async function identify({ clients, mode }: Host, request: FastifyRequest): Promise<Caller> {
  const certificate = peerCertificate(request.raw);
  if (certificate) {
    const arrived = subjectOf(certificate);
    const client = await clients.findByCertificate(arrived);
    if (client) return { client, certificate };
    const finding = {
      check: "Certificate",
      expected: "the subject of one enabled client",
      arrived,
    };
    throw new AdmissionRefusal("certificate_unknown", { finding });
  }
  const apiKey = mode === "sandbox" && header(request, "x-api-key");
  const client = apiKey && (await clients.findByApiKey(apiKey));
  if (client) return { client };
  if (apiKey)
    throw new AdmissionRefusal("credentials_wrong", {
      field: "X-API-Key",
      message: "is not valid",
    });
  const otherwise = mode === "sandbox" ? ", or send X-API-Key" : "";
  const message = `Connect with a valid certificate from a trusted authority${otherwise}`;
  throw new AdmissionRefusal("credentials_missing", { message });
}

export function readJson(request: FastifyRequest): unknown {
  requireJson(header(request, "content-type"));
  return parseJson(bytesOf(request));
}
