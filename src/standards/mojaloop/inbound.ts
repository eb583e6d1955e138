import type { FastifyRequest } from "fastify";
import { isId } from "../../engine/ids.ts";
import { noteClient } from "../../http/explain.ts";
import { Problem } from "../../http/problem.ts";
import type { Client } from "../../security/clients.ts";
import type { Host } from "../kit/host.ts";
import { authenticateClient, authenticateSwitch } from "./authenticate.ts";
import { isForDfspsOnly } from "./hub/index.ts";
import { callbackUrlOf, settingsOf } from "./settings.ts";
import type { Switchboard } from "./switchboard.ts";
import { FspiopError } from "./wire/errors.ts";
import { negotiate, relayedHeaders, requireHeader } from "./wire/headers.ts";
import { BASE, type Envelope, type Message, resourceOf } from "./wire/message.ts";
import { ID_FIELDS, type Operation } from "./wire/operations.ts";

/** What is known of a request before its body has been checked. */
export interface Arrival extends Pick<Envelope, "source" | "destination" | "version"> {
  readonly operation: Operation;
  readonly text: string | undefined;
  /** Behind an external switch, a source need not be registered. */
  readonly client: Client | undefined;
}

type Fields = Record<string, unknown>;

const MAX_FSP_ID = 64;

/** Checks the headers and who sent them. */
export async function admit(
  services: Host,
  board: Switchboard,
  operation: Operation,
  request: FastifyRequest,
  text: string | undefined,
): Promise<Arrival> {
  const { scheme } = board;
  if (!scheme.hasHub && !scheme.hubUrl)
    throw new FspiopError(501, ["2002", "This bank is not connected to a Mojaloop switch"]);
  const { method, headers, raw, url } = request;
  const source = requireHeader(headers, "FSPIOP-Source");
  const destination = readDestination(board, operation, request);
  if (source.length > MAX_FSP_ID || /\s/.test(source))
    throw new Problem("malformed", "must be an FSP id", "FSPIOP-Source");

  const evidence = {
    source,
    raw,
    method,
    headers,
    path: `${url.split("?")[0]}`.slice(BASE.length),
    body: text,
  };
  const client = scheme.hasHub
    ? await authenticateClient(services, evidence)
    : await authenticateSwitch(services, scheme, evidence);
  noteClient(request, source);
  const wait = client && services.rateLimiter.take(client);
  if (wait) {
    const error = new FspiopError(429, ["2005", "The client has sent too many requests"]);
    error.headers["retry-after"] = `${wait}`;
    throw error;
  }
  if (client && scheme.hasHub) checkMembership(board, client, operation);
  const version = negotiate(operation, headers);
  renameOlderFields(request.body);
  return { operation, source, destination, version, text, client };
}

export function readMessage(
  board: Switchboard,
  request: FastifyRequest,
  arrival: Arrival,
): Message {
  const { operation, source, destination, version, text } = arrival;
  const params = request.params as Partial<Envelope>;
  const body = text === undefined ? undefined : (request.body as Fields);
  const id = params.id ?? `${body?.[`${ID_FIELDS[operation]}`]}`;
  const received = {
    operation,
    source,
    destination,
    version,
    id,
    type: params.type,
    subId: params.subId,
    body,
  } as Message;
  if (
    board.hosts(destination) &&
    destination !== board.scheme.hubId &&
    resourceOf(operation) !== "transfers"
  )
    return received;
  // A request for an authorization must not overtake the answer to its transaction request.
  const thread = [body?.transactionRequestId, body?.consentRequestId].find(
    (each) => typeof each === "string" && isId(each),
  ) as string | undefined;
  return {
    ...received,
    thread,
    original: { headers: relayedHeaders(request.headers), body: text },
  };
}

function readDestination(
  { scheme }: Switchboard,
  operation: Operation,
  { headers }: FastifyRequest,
): string {
  const given = `${headers["fspiop-destination"] ?? ""}`;
  if (!scheme.hasHub) {
    if (given === "" || given === scheme.dfspId) return scheme.dfspId;
    throw new FspiopError(400, ["3201", `FSPIOP-Destination must be ${scheme.dfspId}`]);
  }
  const isOptional = /^(GET \/parties|\w+ \/(services|participants|transfers))/.test(operation);
  return isOptional ? given : requireHeader(headers, "FSPIOP-Destination");
}

function checkMembership(board: Switchboard, client: Client, operation: Operation): void {
  if (board.hosts(client.id))
    throw new FspiopError(403, ["3000", "FSPIOP-Source is an id of the sandbox's own"]);
  if (!callbackUrlOf(client)) {
    throw new FspiopError(400, [
      "3200",
      "The client has no mojaloopCallbackUrl: set it with PATCH /admin/clients/{id}",
    ]);
  }
  if (isForDfspsOnly(operation) && settingsOf(client).role !== "dfsp") {
    throw new FspiopError(403, ["3000", "Only a client whose mojaloop.role is dfsp may send this"]);
  }
}

/** The transfer patterns document has other names for three fields than v1.0 of the API. */
function renameOlderFields(body: unknown): void {
  const rename = (holder: unknown, from: string, to: string): void => {
    const fields = holder as Fields | null | undefined;
    if (fields?.[from] === undefined) return;
    fields[to] ??= fields[from];
    delete fields[from];
  };
  const { scopes, signedPayload } = (body ?? {}) as Fields;
  for (const scope of Array.isArray(scopes) ? scopes : []) rename(scope, "accountId", "address");
  for (const holder of [body, signedPayload]) {
    rename(holder, "fidoValue", "fidoSignedPayload");
    rename(holder, "genericValue", "genericSignedPayload");
  }
}
