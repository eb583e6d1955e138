import { unescape as percentDecode } from "node:querystring";
import type { FastifyRequest } from "fastify";
import type { Finding } from "../../http/explain.ts";
import { bareToken, credentials, header } from "../../http/headers.ts";
import type { Client } from "../../security/clients.ts";
import { matchesSecret } from "../../security/secrets.ts";
import { type AdmissionOutcome, AdmissionRefusal } from "../kit/admission/refusal.ts";
import type { Caller, Scheme } from "../kit/admission/security.ts";
import type { Host } from "../kit/host.ts";
import { TOKEN_PATH } from "./paths.ts";
import { isLenient } from "./sdks/leniency.ts";

export const BASIC_SCHEME: Scheme = {
  type: "http",
  scheme: "basic",
  description: "The client's id and secret, with its key in X-API-Key if it must send one.",
};

export const TOKEN_SCHEME: Scheme = {
  type: "http",
  scheme: "bearer",
  description: `A token from ${TOKEN_PATH}.`,
};

/** Reads the client's id and secret, or its own token. */
export async function identify(host: Host, request: FastifyRequest): Promise<Caller> {
  const basic = readBasic(request);
  if (basic) return confirm(await findBySecret(host, basic), request, "credentials_wrong");
  const token = credentials(request, "bearer");
  if (token) return confirm(await findByToken(host, token), request, "token_unknown");
  // The PHP SDK sends its token without a scheme.
  const bare = bareToken(request);
  const client = bare === undefined ? undefined : await findByToken(host, bare);
  const accepted = client && isLenient(client, request) ? client : undefined;
  return confirm(accepted, request, "credentials_missing");
}

/** OAuth clients percent-encode the id and secret (RFC 6749, 2.3.1). GSMA's SDKs do not. */
export async function identifyForToken(host: Host, request: FastifyRequest): Promise<Caller> {
  const basic = readBasic(request);
  if (!basic) return confirm(undefined, request, "credentials_missing");
  const client =
    (await findBySecret(host, basic)) ?? (await findBySecret(host, percentDecode(basic)));
  return confirm(client, request, "credentials_wrong");
}

/** RFC 7617: the id, a colon and the secret. */
function readBasic(request: FastifyRequest): string | undefined {
  const encoded = credentials(request, "basic");
  return encoded && Buffer.from(encoded, "base64").toString();
}

async function findByToken({ tokens, clients }: Host, token: string): Promise<Client | undefined> {
  const bearer = await tokens.find(token);
  return bearer?.customerId === null ? clients.find(bearer.clientId) : undefined;
}

async function findBySecret({ clients }: Host, basic: string): Promise<Client | undefined> {
  const colon = basic.indexOf(":");
  const client = colon < 0 ? undefined : await clients.find(basic.slice(0, colon));
  return client && matchesSecret(basic.slice(colon + 1), client.secretHash) ? client : undefined;
}

/** Checks the headers that may accompany the credentials. `otherwise` says why there is no client. */
function confirm(
  client: Client | undefined,
  request: FastifyRequest,
  otherwise: AdmissionOutcome,
): Caller {
  if (!client) throw new AdmissionRefusal(otherwise, { finding: describeAuthorization(request) });
  const finding = findMismatch(client, request);
  if (finding) throw new AdmissionRefusal("credentials_wrong", { finding });
  return { client };
}

function describeAuthorization(request: FastifyRequest): Finding {
  const expected = "an enabled client's id and secret, or its unexpired token";
  const wrong = credentials(request, "bearer")
    ? "a token that is unknown, has expired, or is a customer's"
    : "an unknown client, a wrong secret, or another scheme";
  const arrived = request.headers.authorization ? wrong : "nothing";
  return { check: "Authorization", expected, arrived };
}

function findMismatch(client: Client, request: FastifyRequest): Finding | undefined {
  if ((header(request, "x-client-id") ?? client.id) !== client.id)
    return { check: "X-Client-Id", expected: client.id, arrived: "another id" };
  const apiKey = header(request, "x-api-key");
  const isRight =
    apiKey === undefined
      ? !client.settings.requireApiKey
      : matchesSecret(apiKey, client.apiKeyHash);
  if (isRight) return undefined;
  const arrived = apiKey ? "another key" : "nothing";
  return { check: "X-API-Key", expected: `the key of ${client.id}`, arrived };
}
