import { randomUUID } from "node:crypto";
import { gatherEffects } from "../../engine/write/gather.ts";
import { Problem } from "../../http/problem.ts";
import type { Queryable } from "../../store/database.ts";
import { type Fault, type FaultKind, isSpent } from "./fault.ts";

const MAX_FAULTS = 100;

type Row = Pick<Fault, "id" | "count" | "hits"> & { readonly rule: Fault };

/**
 * Faults and their counts are in the database, so a count holds across instances. Each instance
 * keeps a copy of those with hits left, so that looking for one costs no query.
 */
export class FaultStore {
  readonly #db: Queryable;
  readonly #reload: (nothing: undefined) => Promise<void>;
  #armed: readonly Fault[] = [];

  constructor(db: Queryable) {
    this.#db = db;
    this.#reload = gatherEffects(async () => {
      this.#armed = (await this.list()).filter((fault) => !isSpent(fault));
    });
  }

  get isEmpty(): boolean {
    return this.#armed.length === 0;
  }

  armed(kinds: readonly FaultKind[]): Fault[] {
    return this.#armed.filter(({ kind }) => kinds.includes(kind));
  }

  /** Catches up with changes made through other instances. */
  refresh(): Promise<void> {
    return this.#reload(undefined);
  }

  /** Oldest first, with those that are spent. */
  async list(): Promise<Fault[]> {
    const rows = await this.#db.query<Row>(
      "SELECT id, rule, count, hits FROM sandbox_faults ORDER BY seq",
    );
    return rows.map(({ id, rule, count, hits }) => ({ ...rule, id, count, hits }));
  }

  async add({ count, ...rule }: Omit<Fault, "id" | "hits">): Promise<Fault> {
    const all = await this.list();
    if (all.length >= MAX_FAULTS) {
      const spent = all.find(isSpent);
      if (!spent) throw new Problem("conflict", `At most ${MAX_FAULTS} faults can be set at once`);
      await this.remove(spent.id);
    }
    const id = randomUUID();
    const insert = "INSERT INTO sandbox_faults (id, rule, count) VALUES ($1, $2, $3)";
    await this.#db.query(insert, [id, JSON.stringify(rule), count]);
    await this.refresh();
    return { ...rule, id, count, hits: 0 };
  }

  /** Removes every fault when no id is given. Returns how many there were. */
  async remove(id?: string): Promise<number> {
    const removed = await this.#db.query(
      "DELETE FROM sandbox_faults WHERE $1::text IS NULL OR id = $1 RETURNING id",
      [id],
    );
    await this.refresh();
    return removed.length;
  }

  /** Uses one of the fault's count. Returns false when none is left. */
  async #claim(id: string): Promise<boolean> {
    const [row] = await this.#db.query<Row>(
      `UPDATE sandbox_faults SET hits = hits + 1
       WHERE id = $1 AND (count IS NULL OR hits < count) RETURNING count, hits`,
      [id],
    );
    if (!row || isSpent(row)) await this.refresh();
    return row !== undefined;
  }

  /** Claims the fault, and says whether others used it up first. A removed fault was not. */
  async isOvertaken(id: string): Promise<boolean> {
    if (await this.#claim(id)) return false;
    return (await this.#db.query("SELECT FROM sandbox_faults WHERE id = $1", [id])).length > 0;
  }

  /** Claims the oldest fault of these kinds that matches. */
  async take(
    kinds: readonly FaultKind[],
    matches: (fault: Fault) => boolean | Promise<boolean>,
  ): Promise<Fault | undefined> {
    for (const fault of this.armed(kinds)) {
      if ((await matches(fault)) && (await this.#claim(fault.id))) return fault;
    }
    return undefined;
  }
}
