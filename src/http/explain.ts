import type { IncomingMessage } from "node:http";
import type { DeclineReason } from "../engine/payments/decline-reason.ts";
import type { Refusal } from "../engine/refusals.ts";
import type { Submitted } from "../engine/requests.ts";

/** Why a check failed, for the operator's eyes and never the client's. It must hold no secret. */
export interface Finding {
  /** What was checked, such as "Digest". */
  readonly check: string;
  readonly expected: string;
  readonly arrived: string;
}

/** What the server learnt about a request while answering it. */
export interface Notes {
  clientId?: string;
  /** The records that the request concerns, whether or not its messages name them. */
  ids?: (string | undefined)[];
  /** The engine's request, if it got that far. */
  requestId?: string;
  findings?: Finding[];
  failure?: string;
  refusal?: Refusal;
  declineReason?: DeclineReason;
}

const NOTES = Symbol("notes");
const findingsOfErrors = new WeakMap<object, Finding>();

type Noted = IncomingMessage & { [NOTES]?: Notes };
type AnyRequest = IncomingMessage | { readonly raw: IncomingMessage };

/** Only the traffic log and telemetry call this. Without them, everything else here does nothing. */
export function takeNotes(request: Noted): Notes {
  request[NOTES] ??= {};
  return request[NOTES];
}

export function explain(request: AnyRequest, finding: Finding): void {
  const notes = notesOf(request);
  if (notes) notes.findings = [...(notes.findings ?? []), finding];
}

/** For a check that cannot see the request: `throw explained(error, finding)`. */
export function explained<E extends object>(error: E, finding: Finding): E {
  findingsOfErrors.set(error, finding);
  return error;
}

export function noteFailure(request: AnyRequest, error: unknown): void {
  const notes = notesOf(request);
  if (!notes || !(error instanceof Error)) return;
  notes.failure = error.message;
  const finding = findingsOfErrors.get(error) ?? findingsOfErrors.get(error.cause as object);
  if (finding) explain(request, finding);
}

export function noteClient(request: AnyRequest, clientId: string): void {
  const notes = notesOf(request);
  if (notes) notes.clientId = clientId;
}

/** Puts the request into the diagram of each payment or consent, where its messages do not name it. */
export function noteRecords(request: AnyRequest, ...ids: (string | undefined)[]): void {
  const notes = notesOf(request);
  if (notes) notes.ids = notes.ids ? notes.ids.concat(ids) : ids;
}

/** Ties the request to what the engine made of it. A refusal brings its limits and their usage. */
export function noteResult(
  request: AnyRequest,
  { request: stored, declineReason }: Submitted & { readonly declineReason?: DeclineReason },
): void {
  const notes = notesOf(request);
  if (!notes) return;
  noteRecords(request, stored.id, stored.subjectId, declineReason?.consent?.id);
  notes.clientId = stored.clientId;
  notes.requestId = stored.id;
  notes.refusal = stored.refusal;
  notes.declineReason = declineReason;
}

function notesOf(request: AnyRequest): Notes | undefined {
  return (("raw" in request ? request.raw : request) as Noted)[NOTES];
}
