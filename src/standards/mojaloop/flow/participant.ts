import { randomUUID } from "node:crypto";
import type { Client } from "../../../security/clients.ts";
import type { Host } from "../../kit/host.ts";
import type { Scheme } from "../settings.ts";
import type { Message } from "../wire/message.ts";
import type { Operation } from "../wire/operations.ts";
import type { Place } from "./records.ts";
import type { Decide, Steps } from "./steps.ts";

/** A participant that this server plays, during one turn. */
export interface Self {
  readonly id: string;
  readonly services: Host;
  readonly scheme: Scheme;
  readonly steps: Steps;
}

export type Handlers = {
  readonly [O in Operation]?: (self: Self, received: Message<O>) => Promise<void>;
};

/** What a kind of participant does with each message, and with each kind of record when it wakes. */
export interface Role {
  readonly handlers: Handlers;
  /** These are handled only once they are on disk, together with the state that sent them. */
  readonly movesMoneyOn?: readonly Operation[];
  readonly timers: Readonly<
    Record<string, (self: Self, state: never) => ReturnType<Decide<unknown>>>
  >;
}

export async function findClient(
  { services, steps }: Pick<Self, "services" | "steps">,
  id: string,
): Promise<Client | undefined> {
  return steps.sender?.id === id ? steps.sender : services.clients.find(id);
}

export function keyOf({ id }: Pick<Self, "id">, kind: string, ...names: string[]): string {
  return [id, kind, ...names].join(" ");
}

/**
 * The ids that a DFSP makes for one exchange share a random stem and differ in their last digit, so
 * that one index leads from any of them to the record.
 */
export function newStem(): string {
  return randomUUID().slice(0, -1);
}

export function byStem(self: Self, kind: string, id: string): Place & { alias: string } {
  return { alias: keyOf(self, kind, id.slice(0, 35)) };
}
