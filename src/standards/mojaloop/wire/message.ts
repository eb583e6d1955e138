import { hash, randomUUID } from "node:crypto";
import canonicalize from "canonicalize";
import type { OutboundRequest } from "../../../delivery/sender.ts";
import { isId } from "../../../engine/ids.ts";
import type { ErrorBody } from "./fields.ts";
import type { BodyOf, Operation } from "./operations.ts";

export const STANDARD = "mojaloop";
export const BASE = "/mojaloop";

/** Who says something to whom, and about what. */
export interface Envelope {
  readonly source: string;
  /** Empty when the hub is to find out. */
  readonly destination: string;
  /** The resource, also where the path does not name it. */
  readonly id: string;
  readonly type?: string;
  readonly subId?: string;
  /** Messages of one thread reach a participant in order. The default is the resource's id. */
  readonly thread?: string;
  /** The version that the sender asked to be answered in. */
  readonly version?: string;
}

export interface Message<O extends Operation = Operation> extends Envelope {
  readonly operation: O;
  readonly body: BodyOf<O>;
  /** What the hub passes on unchanged, so that the sender's signature still holds. */
  readonly original?: Pick<OutboundRequest, "headers" | "body">;
  /** The hub has recorded this transfer message, and it now goes to its destination. */
  readonly isCleared?: boolean;
}

/** An error code of the standard, and what to say with it. */
export type Fault = readonly [code: string, description: string];

export function message<O extends Operation>(
  envelope: Envelope,
  operation: O,
  body: BodyOf<O>,
): Message {
  const { source, destination, id, type, subId, thread, version } = envelope;
  return { operation, source, destination, id, type, subId, thread, version, body };
}

/** The way back to whoever sent the message. */
export function back({
  source,
  destination,
  id,
  type,
  subId,
  thread,
  version,
}: Envelope): Envelope {
  return { source: destination, destination: source, id, type, subId, thread, version };
}

export function errorBody([errorCode, description]: Fault): ErrorBody {
  const errorDescription = description.slice(0, 128).toWellFormed();
  return { errorInformation: { errorCode, errorDescription } };
}

/** The error callback that answers a request. */
export function refusal(request: Message, fault: Fault, source = request.destination): Message {
  const route = routeOf(request.operation);
  const operation = `PUT ${route.includes(":id") ? route : `${route}/:id`}/error` as Operation;
  return message({ ...back(request), source }, operation, errorBody(fault));
}

export function methodOf(operation: Operation): OutboundRequest["method"] {
  return operation.slice(0, operation.indexOf(" ")) as OutboundRequest["method"];
}

export function routeOf(operation: Operation): string {
  return operation.slice(operation.indexOf(" ") + 1);
}

export function resourceOf(operation: Operation): string {
  const start = operation.indexOf("/") + 1;
  const end = operation.indexOf("/", start);
  return operation.slice(start, end < 0 ? undefined : end);
}

/** Whether the message expects a callback, as opposed to being one. */
export function isRequest(operation: Operation): boolean {
  return !/^(PUT|PATCH)/.test(operation) || operation === "PATCH /consentRequests/:id";
}

/** The status that acknowledges the message. */
export function statusOf(operation: Operation): number {
  return isRequest(operation) || operation === "PUT /consentRequests/:id" ? 202 : 200;
}

export function pathOf({ operation, type, id, subId }: Message): string {
  return routeOf(operation)
    .replace("/:type", segmentOf(type))
    .replace("/:id", segmentOf(id))
    .replace("/:subId?", segmentOf(subId));
}

function segmentOf(value: string | undefined): string {
  if (value === undefined) return "";
  return `/${encodeURIComponent(value).replaceAll("%2B", "+").replaceAll("%40", "@")}`;
}

export function threadOf({ thread, id }: Envelope): string {
  return thread ?? (isId(id) ? id : randomUUID());
}

/** RFC 8785. Its sorted keys are also what Mojaloop's SDK verifies signatures over. */
export function canonicalJson(value: unknown): string {
  return (canonicalize as unknown as (value: unknown) => string)(value);
}

/** Both challenges are this, and it tells a resent request from a changed one. */
export function digestOf(value: unknown): string {
  return hash("sha256", canonicalJson(value));
}
