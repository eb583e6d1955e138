import { formatInstant, type Instant } from "../../../engine/clock.ts";
import { extend } from "../../../engine/extend.ts";
import { type Handlers, keyOf, type Self } from "../flow/participant.ts";
import type { Change } from "../flow/steps.ts";
import { MODIFIED, refusesTransfer, TRANSFER_EXPIRED } from "../wire/errors.ts";
import { conditionOf } from "../wire/ilp.ts";
import {
  digestOf,
  errorBody,
  type Fault,
  type Message,
  message,
  refusal,
} from "../wire/message.ts";
import { isDfsp } from "./directory.ts";

export const TRANSFER = "transfer";
const UNKNOWN: Fault = ["3208", "The transfer was not found"];

/** The hub's word on a transfer, which is final for both DFSPs. */
interface Cleared {
  readonly state: "RESERVED" | "COMMITTED" | "ABORTED";
  readonly id: string;
  readonly thread?: string;
  readonly payerFsp: string;
  /** These are absent from a transfer that was asked about before it arrived. */
  readonly payeeFsp?: string;
  readonly requestDigest?: string;
  readonly condition?: string;
  readonly deadline: Instant;
  readonly fulfilment?: string;
  readonly completedTimestamp?: string;
  readonly fault?: Fault;
}

export const transferHandlers: Handlers = {
  "POST /transfers": (self, request) =>
    self.steps.start<Cleared>(keyOf(self, TRANSFER, request.id), async (known) => {
      const { id, thread, source, body } = request;
      const requestDigest = digestOf(body);
      if (known?.payerFsp === source && (known.requestDigest ?? requestDigest) === requestDigest) {
        return known.state === "RESERVED" ? undefined : { send: [outcomeTo(self, known, source)] };
      }
      if (known?.requestDigest) return { send: [refusal(request, MODIFIED, self.id)] };

      const { payeeFsp, condition, expiration } = body;
      const deadline = Date.parse(expiration);
      const state: Cleared = {
        state: "RESERVED",
        id,
        thread,
        payerFsp: source,
        payeeFsp,
        requestDigest,
        condition,
        deadline,
      };
      const fault = await findFault(self, request);
      if (fault) return abort(self, state, fault, [source]);
      return {
        state,
        wake: deadline,
        send: [extend(request, { destination: payeeFsp, isCleared: true })],
      };
    }),

  "PUT /transfers/:id": (self, received) =>
    fromPayee(self, received, (transfer) => {
      const {
        source,
        body: { transferState, fulfilment },
      } = received;
      const wantsNotice = transferState === "RESERVED";
      if (transfer.state !== "RESERVED")
        return { send: [outcomeTo(self, transfer, source, wantsNotice)] };
      if (transfer.deadline <= self.steps.now) return abort(self, transfer, TRANSFER_EXPIRED);
      if (transferState === "RECEIVED") return undefined;
      if (transferState === "ABORTED")
        return abort(self, transfer, ["5105", "The payee's DFSP rejected the transfer"]);
      if (!fulfilment || conditionOf(fulfilment) !== transfer.condition) {
        return abort(self, transfer, ["3100", "The fulfilment does not match the condition"]);
      }
      const completedTimestamp = formatInstant(self.steps.now);
      const state = extend(transfer, { state: "COMMITTED", fulfilment, completedTimestamp });
      const notices = wantsNotice ? [outcomeTo(self, state, source, true)] : [];
      return { state, wake: "never", send: [...notices, outcomeTo(self, state, state.payerFsp)] };
    }),

  "PUT /transfers/:id/error": (self, received) =>
    fromPayee(self, received, (transfer) => {
      const { errorCode, errorDescription } = received.body.errorInformation;
      // A payer reads any other code as the hub's own trouble, which settles nothing.
      const code = refusesTransfer(errorCode) ? errorCode : "5000";
      return transfer.state === "RESERVED"
        ? abort(self, transfer, [code, errorDescription], [transfer.payerFsp])
        : undefined;
    }),

  "GET /transfers/:id": (self, request) =>
    self.steps.take<Cleared>(keyOf(self, TRANSFER, request.id), (known) => {
      const { id, source } = request;
      const send = [refusal(request, UNKNOWN, self.id)];
      // Remembered, so that the answer stays true if the transfer turns up later.
      if (!known)
        return {
          state: { state: "ABORTED", id, payerFsp: source, deadline: 0, fault: TRANSFER_EXPIRED },
          send,
        };
      if (!known.requestDigest || ![known.payerFsp, known.payeeFsp].includes(source))
        return { send };
      const { state: transferState, fulfilment, completedTimestamp, thread } = known;
      const envelope = { source: self.id, destination: source, id, thread };
      return {
        send: [
          message(envelope, "PUT /transfers/:id", {
            transferState,
            fulfilment,
            completedTimestamp,
          }),
        ],
      };
    }),
};

export function wakeTransfer(self: Self, transfer: Cleared): Change<Cleared> | undefined {
  return transfer.state === "RESERVED" ? abort(self, transfer, TRANSFER_EXPIRED) : undefined;
}

function fromPayee(
  self: Self,
  { id, source }: Message,
  decide: (transfer: Cleared) => Change<Cleared> | undefined,
): Promise<void> {
  return self.steps.take<Cleared>(keyOf(self, TRANSFER, id), (transfer) =>
    transfer?.payeeFsp === source ? decide(transfer) : undefined,
  );
}

async function findFault(
  self: Self,
  { source, destination, body }: Message<"POST /transfers">,
): Promise<Fault | undefined> {
  if (body.payerFsp !== source) return ["3202", "payerFsp must be the FSPIOP-Source"];
  if (![body.payeeFsp, self.id, ""].includes(destination))
    return ["3100", "payeeFsp must be the FSPIOP-Destination"];
  if (!(await isDfsp(self, body.payeeFsp))) return ["3203", "payeeFsp is not a DFSP of this hub"];
  return Date.parse(body.expiration) <= self.steps.now ? TRANSFER_EXPIRED : undefined;
}

function abort(
  self: Self,
  transfer: Cleared,
  fault: Fault,
  told = [transfer.payerFsp, `${transfer.payeeFsp}`],
): Change<Cleared> {
  const state: Cleared = {
    ...transfer,
    state: "ABORTED",
    fault,
    completedTimestamp: formatInstant(self.steps.now),
  };
  return {
    state,
    wake: "never",
    send: [...new Set(told)].map((fspId) => outcomeTo(self, state, fspId)),
  };
}

function outcomeTo(self: Self, transfer: Cleared, destination: string, isNotice = false): Message {
  const { id, thread, state: transferState, fulfilment, completedTimestamp = "", fault } = transfer;
  const envelope = { source: self.id, destination, id, thread };
  if (isNotice)
    return message(envelope, "PATCH /transfers/:id", { transferState, completedTimestamp });
  if (fault) return message(envelope, "PUT /transfers/:id/error", errorBody(fault));
  return message(envelope, "PUT /transfers/:id", { transferState, fulfilment, completedTimestamp });
}
