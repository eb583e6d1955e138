import { type Approval, awaitedApprovers } from "../engine/approvals/approval.ts";
import type { Consent } from "../engine/consents/consent.ts";
import type { Engine } from "../engine/engine.ts";
import type { Prompt } from "./prompt.ts";
import type { Prompts } from "./prompts.ts";
import { reviewPrompt } from "./review.ts";

/** Something that waits for one customer's answer. */
export type Waiting = { readonly customerId: string } & (
  | { readonly prompt: Prompt; readonly consent: Consent }
  | { readonly approval: Approval }
);

/** Everything that waits for the customer, or for anyone. Nothing is listed twice. */
export async function listWaiting(
  engine: Engine,
  prompts: Prompts,
  only: string | undefined,
): Promise<Waiting[]> {
  const [decoupled, approvals] = await Promise.all([
    prompts.waitingFor(only),
    engine.read.pendingApprovals(engine.clock.now(), only),
  ]);
  const prompted = await Promise.all(decoupled.map((prompt) => ifAnswerable(engine, prompt)));
  const isPrompted = ({ subjectId }: Approval, customerId: string): boolean =>
    decoupled.some((each) => each.customerId === customerId && each.consentIds.includes(subjectId));
  const asked = approvals.flatMap((approval) =>
    awaitedApprovers(approval)
      .filter(
        (customerId) => customerId === (only ?? customerId) && !isPrompted(approval, customerId),
      )
      .map((customerId) => ({ approval, customerId })),
  );
  return [...prompted.flat(), ...asked];
}

async function ifAnswerable(engine: Engine, prompt: Prompt): Promise<Waiting[]> {
  const { customerId = "" } = prompt;
  const { items, obstacle } = await reviewPrompt(engine, prompt, customerId);
  return items[0] && !obstacle ? [{ prompt, customerId, consent: items[0].consent }] : [];
}

/** Names an approval and the customer's seat in it, so that a decision need not say who made it. */
export function seatIdOf({ id, approvers }: Approval, customerId: string): string {
  return `${id}.${approvers.indexOf(customerId)}`;
}
