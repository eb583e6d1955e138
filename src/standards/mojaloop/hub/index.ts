import type { Role } from "../flow/participant.ts";
import { type Message, resourceOf } from "../wire/message.ts";
import type { Operation } from "../wire/operations.ts";
import { directoryHandlers } from "./directory.ts";
import { TRANSFER, transferHandlers, wakeTransfer } from "./transfers.ts";

/** The sandbox's switch, in what it does beyond passing messages on. */
export const hub: Role = {
  handlers: { ...directoryHandlers, ...transferHandlers },
  timers: { [TRANSFER]: wakeTransfer },
};

/** Whether the hub must deal with the message itself. No transfer message passes it unrecorded. */
export function stopsAtHub(
  hubId: string,
  { operation, source, destination, isCleared }: Message,
): boolean {
  if (source === hubId || isCleared) return false;
  const isHubs = ["transfers", "participants", "services"].includes(resourceOf(operation));
  return isHubs || destination === hubId || destination === "";
}

const PISP_OPERATIONS: readonly Operation[] = [
  "GET /services/:id",
  "GET /parties/:type/:id/:subId?",
  "GET /accounts/:id",
  "POST /consentRequests",
  "GET /consentRequests/:id",
  "PATCH /consentRequests/:id",
  "GET /consents/:id",
  "PUT /consents/:id",
  "DELETE /consents/:id",
  "PUT /consents/:id/error",
  "POST /thirdpartyRequests/transactions",
  "GET /thirdpartyRequests/transactions/:id",
  "PUT /thirdpartyRequests/authorizations/:id",
  "PUT /thirdpartyRequests/authorizations/:id/error",
];

/** A PISP that could send a transfer would pay with money that it does not have. */
export function isForDfspsOnly(operation: Operation): boolean {
  return !PISP_OPERATIONS.includes(operation);
}
