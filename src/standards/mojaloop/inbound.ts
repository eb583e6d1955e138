import type { FastifyRequest } from "fastify";
import { isId } from "../../engine/ids.ts";
import { explain } from "../../http/explain.ts";
import { parseJson } from "../../http/json-body.ts";
import { RequestSlot } from "../../http/slot.ts";
import type { Client } from "../../security/clients.ts";
import {
  type Caller,
  CERTIFICATE_SCHEME,
  type Scheme,
  type Security,
  type VouchedCaller,
} from "../kit/admission/security.ts";
import type { Host } from "../kit/host.ts";
import { requireHeader } from "../kit/operations/headers.ts";
import { identifyClient, identifyThroughSwitch } from "./authenticate.ts";
import { isForDfspsOnly } from "./hub/index.ts";
import { callbackUrlOf, settingsOf } from "./settings.ts";
import type { Switchboard } from "./switchboard.ts";
import { FspiopError } from "./wire/errors.ts";
import { negotiate, relayedHeaders, SOURCE } from "./wire/headers.ts";
import { BASE, type Envelope, type Message, resourceOf } from "./wire/message.ts";
import { ID_FIELDS, type Operation } from "./wire/operations.ts";

/** What is known of a request before its body has been checked. */
interface Arrival extends Pick<Envelope, "source" | "destination" | "version"> {
  readonly operation: Operation;
  readonly text: string | undefined;
  /** Behind an external switch, a source need not be registered. */
  readonly client: Client | undefined;
}

type Fields = Record<string, unknown>;

const SIGNATURE_SCHEME: Scheme = {
  type: "apiKey",
  in: "header",
  name: "FSPIOP-Signature",
  description: "A signature of the request by one of the client's keys.",
};

const texts = new RequestSlot<string>();
const arrivals = new RequestSlot<Arrival>();

export function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  texts.set(request, bytes.toString());
  return parseJson(bytes);
}

export function securityOf(
  services: Host,
  board: Switchboard,
  operation: Operation,
): Security<Caller | VouchedCaller> {
  const { scheme } = board;
  return {
    schemes: { certificate: CERTIFICATE_SCHEME, signature: SIGNATURE_SCHEME },
    // No role is asked for here: the DFSP refuses such a PISP by callback (Transfer Patterns, 5.2).
    needsProof: true,
    coversBody: true,
    identify(request) {
      if (!scheme.hasHub && !scheme.hubUrl)
        throw new FspiopError(501, ["2002", "This bank is not connected to a Mojaloop switch"]);
      const { method, headers, raw, url } = request;
      const source = requireHeader(request, SOURCE);
      const path = `${url.split("?")[0]}`.slice(BASE.length);
      const evidence = { source, raw, method, headers, path, body: texts.get(request) };
      return scheme.hasHub
        ? identifyClient(services, evidence)
        : identifyThroughSwitch(services, scheme, evidence);
    },
    onAdmitted({ client }, request) {
      const source = requireHeader(request, SOURCE);
      const destination = readDestination(board, request);
      if (client && scheme.hasHub) checkMembership(board, client, operation);
      const version = negotiate(operation, request.headers);
      renameOlderFields(request.body);
      arrivals.set(request, {
        operation,
        source,
        destination,
        version,
        text: texts.get(request),
        client,
      });
    },
  };
}

/** The hub finds the receiver of some messages itself, and an external switch has only one to deliver to. */
export function needsDestination({ scheme }: Switchboard, operation: Operation): boolean {
  return (
    scheme.hasHub && !/^(GET \/parties|\w+ \/(services|participants|transfers))/.test(operation)
  );
}

export async function receive(board: Switchboard, request: FastifyRequest): Promise<void> {
  const arrival = arrivals.require(request);
  const finding = await board.receive(readMessage(board, request, arrival), arrival.client);
  if (finding) explain(request, finding);
}

function readMessage(board: Switchboard, request: FastifyRequest, arrival: Arrival): Message {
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

function readDestination({ scheme }: Switchboard, { headers }: FastifyRequest): string {
  const given = `${headers["fspiop-destination"] ?? ""}`;
  if (scheme.hasHub) return given;
  if (given === "" || given === scheme.dfspId) return scheme.dfspId;
  throw new FspiopError(400, ["3201", `FSPIOP-Destination must be ${scheme.dfspId}`]);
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
