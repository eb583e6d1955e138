import { arrayLiteral } from "../../../store/array-literal.ts";
import type { Statement } from "../../../store/database.ts";
import { deliveryStatements } from "../../../store/deliveries.ts";
import { replaceJobStatements } from "../../../store/jobs.ts";
import type { Revision, Write } from "./write.ts";

// Unlike a join, this finds the rows by key however it was planned.
const OWN = "[array_position($1::text[], key)]";
const IS_UNCHANGED = `key = ANY($1) AND version = ($2::int[])${OWN}`;
const REQUIRE_ALL = "SELECT mojaloop_require(count(*) = cardinality($1::text[]))";
// JSON never holds a raw line break, so the states go one to a line and need no second escaping.
const STATES = "string_to_array($5, E'\\n')";

const CHECK = `${REQUIRE_ALL} FROM mojaloop_records WHERE ${IS_UNCHANGED}`;
const UPDATE = `WITH changed AS (
    UPDATE mojaloop_records SET (version, timer_id, state) = (
      SELECT ($3::int[])[i], ($4::bigint[])[i], (SELECT ${STATES})[i]::json
      FROM array_position($1::text[], key) AS i)
    WHERE ${IS_UNCHANGED} RETURNING 1)
  ${REQUIRE_ALL} FROM changed`;
const INSERT = `INSERT INTO mojaloop_records (key, alias, version, timer_id, state)
  SELECT unnest($1::text[]), unnest($2::text[]), unnest($3::int[]), unnest($4::bigint[]),
         unnest(${STATES})::json`;

/** The version of a record that an earlier write of the batch has changed. */
const SUPERSEDED = -1;

/** The writes that share a transaction. Its statements fail with a conflict if one is out of date. */
export class Batch {
  readonly #versions: Map<string, number>;
  readonly #writes: Write[] = [];

  /** `versions` are those that records are known to have. The others are taken on trust. */
  constructor(versions: ReadonlyMap<string, number>) {
    this.#versions = new Map(versions);
  }

  /** Returns false for a write that is known to be out of date, and leaves it out. */
  add(write: Write): boolean {
    const versions = this.#versions;
    const fits = (key: string, version: number): boolean =>
      (versions.get(key) ?? version) === version;
    const isCurrent =
      write.consulted.every(({ key, version }) => fits(key, version)) &&
      write.records.every(({ key, baseVersion }) => fits(key, baseVersion));
    if (!isCurrent) return false;
    for (const { key, version } of write.consulted) versions.set(key, version);
    for (const { key } of write.records) versions.set(key, SUPERSEDED);
    this.#writes.push(write);
    return true;
  }

  /** The records go first, so that their locks put the jobs and the callbacks in order. */
  statements(): Statement[] {
    const writes = this.#writes;
    const records = writes.flatMap((write) => write.records);
    return [
      ...check(writes.flatMap((write) => write.consulted)),
      ...update(records.filter(({ baseVersion }) => baseVersion !== 0)),
      ...insert(records.filter(({ baseVersion }) => baseVersion === 0)),
      ...replaceJobStatements(
        writes.flatMap((write) => write.endedJobIds),
        writes.flatMap((write) => write.jobs),
      ),
      ...deliveryStatements(writes.flatMap((write) => write.notices)),
    ];
  }
}

function check(consulted: Write["consulted"]): Statement[] {
  if (consulted.length === 0) return [];
  const versions = new Map(consulted.map(({ key, version }) => [key, version]));
  const values = [arrayLiteral([...versions.keys()]), `{${[...versions.values()]}}`];
  return [{ name: "mojaloop check", text: CHECK, values }];
}

function update(records: readonly Revision[]): Statement[] {
  if (records.length === 0) return [];
  const baseVersions = `{${records.map(({ baseVersion }) => baseVersion)}}`;
  return [{ name: "mojaloop update", text: UPDATE, values: columnsOf(records, baseVersions) }];
}

function insert(records: readonly Revision[]): Statement[] {
  if (records.length === 0) return [];
  const aliases = arrayLiteral(records.map(({ alias }) => alias));
  return [{ name: "mojaloop insert", text: INSERT, values: columnsOf(records, aliases) }];
}

function columnsOf(records: readonly Revision[], second: string): string[] {
  return [
    arrayLiteral(records.map(({ key }) => key)),
    second,
    `{${records.map(({ version }) => version)}}`,
    `{${records.map(({ timerId }) => timerId ?? "NULL")}}`,
    records.map(({ state }) => JSON.stringify(state)).join("\n"),
  ];
}
