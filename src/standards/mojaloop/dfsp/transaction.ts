import { formatInstant, type Instant } from "../../../engine/clock.ts";
import { extend } from "../../../engine/extend.ts";
import type { StepFault } from "../../kit/injected.ts";
import { byStem, type Self } from "../flow/participant.ts";
import type { Change, Decide } from "../flow/steps.ts";
import { knownFields, type WireMoney } from "../wire/fields.ts";
import {
  type Envelope,
  errorBody,
  type Fault,
  type Message,
  message,
  STANDARD,
} from "../wire/message.ts";
import { type BodyOf, operations } from "../wire/operations.ts";
import { accountsOfParty } from "./parties.ts";

export const TRANSACTION = "transaction";

/**
 * Up to `verifying`, a request can still be rejected or expire. From `holding` on, only the engine
 * and then the hub decide.
 */
type Stage =
  | "quoting"
  | "authorizing"
  | "verifying"
  | "holding"
  | "transferring"
  | "completed"
  | "rejected"
  | "failed";

/** A PISP's transaction request, at the payer's DFSP. */
export interface Transaction {
  readonly stage: Stage;
  readonly pisp: string;
  readonly request: BodyOf<"POST /thirdpartyRequests/transactions">;
  readonly stem: string;
  /** This DFSP's own fee. */
  readonly fee?: WireMoney;
  /** The request's expiration, or the quote's if that is sooner. */
  readonly deadline: Instant;
  /** Kept until the transfer has ended. */
  readonly quote?: BodyOf<"PUT /quotes/:id">;
  readonly challenge?: string;
  /** The link whose credential signed, and the auth service that was asked about it. */
  readonly consentId?: string;
  readonly authService?: string;
  readonly paymentId?: string;
  readonly fault?: Fault;
  readonly endedAt?: Instant;
}

const ID_DIGITS = { transaction: 0, quote: 1, authorization: 2, verification: 3, transfer: 4 };
type Resource = keyof typeof ID_DIGITS;

const REQUEST_STATES = {
  quoting: "RECEIVED",
  authorizing: "PENDING",
  verifying: "PENDING",
  holding: "ACCEPTED",
  transferring: "ACCEPTED",
  completed: "ACCEPTED",
  rejected: "REJECTED",
  failed: "REJECTED",
} as const satisfies Record<Stage, string>;

export function idOf({ stem }: Transaction, resource: Resource): string {
  return stem + ID_DIGITS[resource];
}

export function payeeFspOf({ request }: Transaction): string {
  return request.payee.partyIdInfo.fspId ?? "";
}

/** The request as the payee's DFSP and the customer get to see it. */
export function passedOn({ request }: Transaction): Transaction["request"] {
  return knownFields(operations["POST /thirdpartyRequests/transactions"], request);
}

/** The envelope of a message about one of the transaction's resources. */
export function about(
  self: Self,
  transaction: Transaction,
  resource: Resource,
  destination: string,
): Envelope {
  const thread = transaction.request.transactionRequestId;
  return { source: self.id, destination, id: idOf(transaction, resource), thread };
}

/** Takes a callback's step if the transaction waits for it. One that is late or repeated does nothing. */
export function awaiting(
  self: Self,
  { id }: Message,
  [resource, stage]: readonly [Resource, Stage],
  decide: Decide<Transaction, Transaction>,
): Promise<void> {
  return self.steps.take<Transaction>(byStem(self, TRANSACTION, id), (transaction) =>
    transaction?.stage === stage && idOf(transaction, resource) === id
      ? decide(transaction)
      : undefined,
  );
}

/** Whether a sandbox fault is to fail this step of the transaction. */
export async function strikes(
  self: Self,
  kind: StepFault,
  { pisp, request }: Transaction,
): Promise<boolean> {
  const { faults } = self.services;
  if (!faults.isArmed(kind)) return false;
  const payees = await accountsOfParty(self, request.payee.partyIdInfo);
  const accountIds = [request.payer.partyIdentifier, ...payees.map(({ id }) => id)];
  return faults.strikes(kind, { standard: STANDARD, clientId: pisp, accountIds });
}

export function statusAnswer(self: Self, transaction: Transaction): Message {
  return message(toPisp(self, transaction), "PUT /thirdpartyRequests/transactions/:id", {
    transactionId: idOf(transaction, "transaction"),
    transactionRequestState: REQUEST_STATES[transaction.stage],
  });
}

/** The final callback of section 5, or the status while there is none. */
export function currentAnswer(self: Self, transaction: Transaction): Message {
  const { stage, fault, endedAt } = transaction;
  if (endedAt === undefined) return statusAnswer(self, transaction);
  const envelope = toPisp(self, transaction);
  if (fault)
    return message(envelope, "PUT /thirdpartyRequests/transactions/:id/error", errorBody(fault));
  return message(envelope, "PATCH /thirdpartyRequests/transactions/:id", {
    completedTimestamp: formatInstant(endedAt),
    transactionRequestState: REQUEST_STATES[stage],
    transactionState: stage === "completed" ? "COMPLETED" : "REJECTED",
  });
}

/** The only way that a transaction ends, so its outcome is stored and sent exactly once. */
export function end(
  self: Self,
  transaction: Transaction,
  outcome: "completed" | "rejected" | Fault,
): Change<Transaction> {
  const [stage, fault] = typeof outcome === "string" ? [outcome] : ["failed" as const, outcome];
  const state = extend(transaction, { stage, fault, quote: undefined, endedAt: self.steps.now });
  return { state, wake: "never", send: [currentAnswer(self, state)] };
}

function toPisp(self: Self, { pisp, request }: Transaction): Envelope {
  return { source: self.id, destination: pisp, id: request.transactionRequestId };
}
