import { gather, gatherLookups } from "../../../engine/write/gather.ts";
import { commitBatch } from "../../../engine/write/retry.ts";
import type { Database } from "../../../store/database.ts";
import { commit } from "./commit.ts";
import { isEmpty, type Stored, type Write } from "./write.ts";

const MAX_KEPT = 4000;

/** A record's key, or its alias. */
export type Place = string | { readonly alias: string };

type LookUp = (name: string) => Promise<Stored | undefined>;

/** Reads and writes records. Concurrent calls share a query or a transaction. */
export class Records {
  readonly #byKey: LookUp;
  readonly #byAlias: LookUp;
  readonly #commit: (write: Write) => Promise<boolean>;
  readonly #kept = { byKey: new Map<string, Stored>(), byAlias: new Map<string, Stored>() };

  constructor(database: Database) {
    const lookUp = (column: "key" | "alias"): LookUp => {
      const text = `SELECT key, alias, version, timer_id::text AS "timerId", state
        FROM mojaloop_records WHERE ${column} = ANY($1)`;
      return gatherLookups(
        (keys) => database.lookUps.query<Stored>(text, [keys], `mojaloop by ${column}`),
        (record) => record[column] ?? undefined,
      );
    };
    this.#byKey = lookUp("key");
    this.#byAlias = lookUp("alias");
    this.#commit = gather((writes: Write[]) =>
      commitBatch(writes, (batch, conflicts) => commit(database.byKey, batch, conflicts)),
    );
  }

  load(place: Place): Promise<Stored | undefined> {
    return typeof place === "string" ? this.#byKey(place) : this.#byAlias(place.alias);
  }

  /** Loads a record, and keeps it in memory for `kept`. */
  async loadAndKeep(place: Place): Promise<Stored | undefined> {
    const record = await this.load(place);
    const [kept, name] = this.#shelfOf(place);
    if (kept.size >= MAX_KEPT) kept.clear();
    if (record) kept.set(name, record);
    else kept.delete(name);
    return record;
  }

  /** The record as it was when it was last loaded. Another process may have changed it since. */
  kept(place: Place): Stored | undefined {
    const [kept, name] = this.#shelfOf(place);
    return kept.get(name);
  }

  /** Writes nothing, and returns false, when one of the records has changed. */
  async write(write: Write): Promise<boolean> {
    const isWritten = isEmpty(write) || (await this.#commit(write));
    for (const { key, alias } of write.records) {
      this.#kept.byKey.delete(key);
      if (alias) this.#kept.byAlias.delete(alias);
    }
    return isWritten;
  }

  #shelfOf(place: Place): [Map<string, Stored>, string] {
    const { byKey, byAlias } = this.#kept;
    return typeof place === "string" ? [byKey, place] : [byAlias, place.alias];
  }
}
