import { type Approval, awaitedApprovers } from "../engine/approvals/approval.ts";
import type { Consent } from "../engine/consents/consent.ts";
import type { Engine } from "../engine/engine.ts";
import { eachPage, type Shown } from "../engine/paging.ts";
import type { Prompt } from "./prompt.ts";
import type { Prompts } from "./prompts.ts";
import { reviewPrompt } from "./review.ts";

/** Each prompt takes several look-ups to review, so only this many are read at a time. */
const REVIEWED_AT_ONCE = 100;

/** Something that waits for one customer's answer. */
export type Waiting = { readonly customerId: string } & (
  | { readonly prompt: Prompt; readonly consent: Consent }
  | { readonly approval: Approval }
);

export interface WaitingQuery {
  /** Without it, what waits for anyone is listed. */
  readonly customerId?: string;
  /** The `next` of the page before: the id of its last prompt or approval. */
  readonly after?: string;
  /** A page may pass it, to keep the signatories of one approval together. */
  readonly limit: number;
}

/** A page of what waits: prompts, then approvals. Nothing is listed twice. */
export async function listWaiting(
  engine: Engine,
  prompts: Prompts,
  query: WaitingQuery,
): Promise<Shown<Waiting>> {
  const items: Waiting[] = [];
  let lastId: string | undefined;
  for await (const each of readWaiting(engine, prompts, query)) {
    const { id } = "prompt" in each ? each.prompt : each.approval;
    if (items.length >= query.limit && id !== lastId) return { items, next: lastId };
    items.push(each);
    lastId = id;
  }
  return { items };
}

async function* readWaiting(
  engine: Engine,
  prompts: Prompts,
  { customerId, after, limit: wanted }: WaitingQuery,
): AsyncGenerator<Waiting> {
  const size = Math.min(wanted + 1, REVIEWED_AT_ONCE);
  const isPastPrompts = after !== undefined && !(await prompts.find(after));
  if (!isPastPrompts) {
    const pages = eachPage<Prompt>(
      ({ last, limit }) => prompts.waitingFor(customerId, last?.id ?? after, limit),
      size,
    );
    for await (const page of pages) {
      yield* (await Promise.all(page.map((prompt) => ifAnswerable(engine, prompt)))).flat();
    }
  }
  const first = isPastPrompts ? after : undefined;
  const pages = eachPage<Approval>(
    ({ last, limit }) =>
      engine.read.pendingApprovals(engine.clock.now(), customerId, {
        after: last?.id ?? first,
        limit,
      }),
    size,
  );
  for await (const page of pages) yield* await seatsIn(page, prompts, customerId);
}

/** The signatories who have yet to answer, apart from those whom a prompt already asks. */
async function seatsIn(
  approvals: readonly Approval[],
  prompts: Prompts,
  only: string | undefined,
): Promise<Waiting[]> {
  if (approvals.length === 0) return [];
  const open = await prompts.openOn(approvals.map(({ subjectId }) => subjectId));
  const isPrompted = ({ subjectId }: Approval, customerId: string): boolean =>
    open.some(
      (each) =>
        each.isDecoupled && each.customerId === customerId && each.consentIds.includes(subjectId),
    );
  return approvals.flatMap((approval) =>
    awaitedApprovers(approval)
      .filter(
        (customerId) => customerId === (only ?? customerId) && !isPrompted(approval, customerId),
      )
      .map((customerId) => ({ approval, customerId })),
  );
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
