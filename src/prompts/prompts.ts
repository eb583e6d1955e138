import { randomUUID } from "node:crypto";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import type { Job } from "../engine/events.ts";
import { isId } from "../engine/ids.ts";
import { readWhole } from "../engine/paging.ts";
import { bind, type Condition } from "../store/conditions.ts";
import type { Database, Queryable } from "../store/database.ts";
import { enqueueJobs } from "../store/jobs.ts";
import { Table } from "../store/table.ts";
import type { NewPrompt, Prompt, PromptHandler } from "./prompt.ts";
import { castVerdict, type Decision, judgeAnswer, type Verdict } from "./review.ts";

export const PROMPT_JOBS = "prompts";

const table = new Table<Prompt>("prompts", {
  id: "plain",
  kind: "plain",
  clientId: "plain",
  consentIds: "plain",
  revocationRound: "plain",
  customerId: "plain",
  isDecoupled: "plain",
  isProvisional: "plain",
  note: "plain",
  language: "plain",
  returnOrigins: "plain",
  browser: "plain",
  details: "plain",
  outcome: "plain",
  redirect: "plain",
  deadline: "instant",
});

/** Keeps prompts, takes customers' answers to the engine, and tells whoever asked. */
export class Prompts {
  readonly #database: Database;
  readonly #engine: Engine;
  readonly #handlers = new Map<string, PromptHandler>();

  constructor(database: Database, engine: Engine) {
    this.#database = database;
    this.#engine = engine;
  }

  handle(kind: string, handler: PromptHandler): void {
    this.#handlers.set(kind, handler);
  }

  /** Pass a transaction to open the prompt together with a change of your own. */
  async open(wanted: NewPrompt, tx?: Queryable): Promise<Prompt> {
    if (!tx) return this.#database.transaction((own) => this.open(wanted, own));
    // Random, unlike the engine's ids: the id is the link that a customer follows.
    const prompt = { ...wanted, id: randomUUID() };
    await tx.query(table.insert, [table.encode([prompt])]);
    await enqueueJobs(tx, [
      { owner: PROMPT_JOBS, dueAt: prompt.deadline, task: { id: prompt.id } },
    ]);
    return prompt;
  }

  async find(id: string): Promise<Prompt | undefined> {
    return isId(id) ? (await this.#select("id = $1", id))[0] : undefined;
  }

  /** The prompts about any of these consents that have no answer yet, the newest last. */
  openOn(consentIds: string | readonly string[]): Promise<Prompt[]> {
    const about: Condition = ["consent_ids && ?::uuid[]", [consentIds].flat()];
    return readWhole<Prompt>(({ last, limit }) => this.#selectOpen(about, last?.id, limit));
  }

  /** The decoupled prompts that wait for the customer, or for anyone, from the id `after` on. */
  waitingFor(
    customerId: string | undefined,
    after: string | undefined,
    limit: number,
  ): Promise<Prompt[]> {
    const whose = "is_decoupled AND (?::text IS NULL OR customer_id = ?)";
    return this.#selectOpen([whose, customerId ?? null], after, limit);
  }

  isOpen({ outcome, deadline }: Prompt): boolean {
    return outcome === undefined && deadline > this.#engine.clock.now();
  }

  /** Takes an authenticated customer's answer. A prompt that has ended is returned as it is. */
  async answer(prompt: Prompt, decision: Decision): Promise<Prompt> {
    if (!this.isOpen(prompt)) return this.abandon(prompt);
    return this.#conclude(prompt, await judgeAnswer(this.#engine, prompt, decision));
  }

  /** Ends the prompt without an answer. */
  async abandon(prompt: Prompt): Promise<Prompt> {
    if (prompt.outcome) return prompt;
    return this.#conclude(prompt, { outcome: this.isOpen(prompt) ? "abandoned" : "expired" });
  }

  async runJob({ task }: Job): Promise<void> {
    const prompt = await this.find(task.id as string);
    if (prompt) await this.abandon(prompt);
  }

  /**
   * The first verdict to be stored is the one that counts. Whoever comes later, at the same moment
   * or after a crash, carries out that one, so the consent and the client cannot hear different ones.
   */
  async #conclude(prompt: Prompt, proposed: Verdict): Promise<Prompt> {
    const handler = this.#handlers.get(prompt.kind);
    if (!handler) throw new Error(`Nothing handles a prompt of the kind ${prompt.kind}`);
    const [open] = await this.#database.query<{ verdict: Verdict }>(
      "UPDATE prompts SET verdict = coalesce(verdict, $2) WHERE id = $1 AND outcome IS NULL RETURNING verdict",
      [prompt.id, JSON.stringify(proposed)],
    );
    if (!open) return (await this.find(prompt.id)) ?? prompt;
    const { verdict } = open;
    const isHeldBack = prompt.isProvisional && verdict.outcome === "approved";
    const conclusion = isHeldBack ? verdict : await castVerdict(this.#engine, prompt, verdict);
    const redirect = await handler(prompt, conclusion);
    await this.#database.query(
      "UPDATE prompts SET outcome = $2, redirect = $3 WHERE id = $1 AND outcome IS NULL",
      [prompt.id, conclusion.outcome, redirect],
    );
    return (await this.find(prompt.id)) ?? prompt;
  }

  #selectOpen(condition: Condition, after: string | undefined, limit: number): Promise<Prompt[]> {
    const values: unknown[] = [limit];
    const where = bind(
      [
        ["outcome IS NULL AND deadline > ?", formatInstant(this.#engine.clock.now())],
        ["(deadline, id) > (SELECT deadline, id FROM prompts WHERE id = ?)", after],
        condition,
      ],
      values,
    );
    return this.#select(`${where.join(" AND ")} ORDER BY deadline, id LIMIT $1`, ...values);
  }

  async #select(rest: string, ...values: unknown[]): Promise<Prompt[]> {
    return table.decode(await this.#database.query(`${table.select} WHERE ${rest}`, values));
  }
}
