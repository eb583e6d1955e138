import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { Watcher } from "../delivery/dispatcher.ts";
import type { OutboundRequest } from "../delivery/sender.ts";
import { takeNotes } from "../http/explain.ts";
import { isOverTls } from "../security/peer.ts";
import type { Exchange, TrafficLog } from "./log.ts";
import { maskText } from "./mask.ts";
import { MAX_KEPT_BODY_BYTES, Message } from "./message.ts";

export const REQUEST_ID_HEADER = "Payglot-Request-Id";

/** The operator's own traffic. What it does in a customer's or the rails' place is recorded. */
const UNRECORDED = /^\/(\?|$|(console|docs|health|admin|sandbox)([/?]|$)|favicon\.ico|.*\.css$)/;
const STAND_INS = /^\/(sandbox\/(authorize|approvals)|console\/approvals|admin\/rails)/;

/** Watches at the level of Node's streams, so it also sees routes that leave the framework. */
export function recordRequests(log: TrafficLog, handler: RequestListener): RequestListener {
  return (request, response) => {
    const { method, url = "" } = request;
    const isRecorded = !UNRECORDED.test(url) || (method === "POST" && STAND_INS.test(url));
    if (isRecorded) record(log, request, response);
    handler(request, response);
  };
}

export function recordCallbacks(log: TrafficLog): Watcher {
  return ({ id: deliveryId, attempt, address, clientId, resourceId, message }, request) => {
    // A payment's callback may wait in its consent's queue, and be encrypted.
    const ids = [resourceId, message.paymentId as string | undefined];
    const { id, sequence, startedAt } = log.begin();
    return (answer) => {
      const hasFailed = answer instanceof Error;
      log.add({
        id,
        sequence,
        startedAt,
        durationMs: Date.now() - startedAt,
        method: request.method,
        url: maskText(address),
        request: new Message(request.headers, request.body),
        status: hasFailed ? undefined : answer.status,
        response: hasFailed ? undefined : new Message(answer.headers, answer.body),
        notes: { clientId, ids, failure: hasFailed ? answer.message : undefined },
        delivery: { id: deliveryId, attempt },
      });
    };
  };
}

/** Is told of a message as it is sent, and through its result of the status that it got. */
export type MessageRecorder = (
  message: OutboundRequest & Required<Pick<Exchange, "url" | "between" | "notes">>,
) => (status: number) => void;

export function recordMessages(log: TrafficLog): MessageRecorder {
  return ({ method, url, headers, body, between, notes }) => {
    const { id, sequence, startedAt } = log.begin();
    return (status) => {
      const durationMs = Date.now() - startedAt;
      const [request, response] = [new Message(headers, body), new Message([], "")];
      log.add({
        id,
        sequence,
        startedAt,
        durationMs,
        method,
        url,
        request,
        status,
        response,
        notes,
        between,
      });
    };
  };
}

function record(log: TrafficLog, request: IncomingMessage, response: ServerResponse): void {
  const { id, sequence, startedAt } = log.begin();
  const { method = "", url = "" } = request;
  const origin = `${isOverTls(request) ? "https" : "http"}://${request.headers.host}`;
  const notes = takeNotes(request);
  const chunks: Buffer[] = [];
  let received = 0;
  let sent: unknown;

  const { push } = request;
  request.push = (chunk: Buffer | null, encoding) => {
    if (chunk && received <= MAX_KEPT_BODY_BYTES) chunks.push(chunk);
    received += chunk?.length ?? 0;
    return push.call(request, chunk, encoding);
  };
  const { end } = response;
  response.end = ((...given: Parameters<typeof end>) => {
    [sent] = given;
    return end.apply(response, given);
  }) as typeof end;
  response.setHeader(REQUEST_ID_HEADER, id);

  response.on("close", () => {
    const isAnswered = response.headersSent && response.writableEnded;
    // A page holds its form's token, and nothing that a developer needs.
    const isPage = `${response.getHeader("content-type")}`.startsWith("text/html");
    log.add({
      id,
      sequence,
      startedAt,
      durationMs: Date.now() - startedAt,
      method,
      origin,
      url: maskText(url),
      request: new Message(
        request.rawHeaders,
        chunks.length > 1 ? Buffer.concat(chunks) : chunks[0],
      ),
      status: isAnswered ? response.statusCode : undefined,
      response: isAnswered ? new Message(response.getHeaders(), !isPage && sent) : undefined,
      notes,
      delivery: undefined,
    });
  });
}
