import type { Clock } from "../clock.ts";
import type { Storage } from "../storage.ts";
import { gather } from "./gather.ts";
import { commitBatch } from "./retry.ts";
import { type LockSet, mergeLocks, type Policy, Workspace } from "./workspace.ts";

const UNSPLIT_BATCH = 32;

/**
 * Makes one change. It resolves only once the change is committed. `decide` may run again, and must
 * do nothing more if it finds its own work done. A command that stores a request names its id, and
 * from its second run on is given that request if it exists.
 */
export type Write = <T>(
  locks: LockSet,
  decide: (work: Workspace) => T,
  requestId?: string,
) => Promise<T>;

interface Command {
  readonly locks: LockSet;
  readonly requestId: string | undefined;
  hasRun: boolean;
  decide(work: Workspace): unknown;
}

type Results = PromiseSettledResult<unknown>[];

/**
 * Clients that are answered together ask again together, and then the server and the database take
 * turns to be idle. In halves, one is answered while the other is written.
 */
function batchSize(waiting: number): number {
  return Math.max(UNSPLIT_BATCH, Math.ceil(waiting / 2));
}

/** The one write path: every change to the engine's records passes through here. */
export function createWriter(storage: Storage, clock: Clock, policy: Policy): Write {
  async function commit(commands: readonly Command[]): Promise<Results> {
    let results: Results = [];
    const locks = commands.map(({ locks }) => locks);
    for (const command of commands) {
      if (command.hasRun) locks.push({ request: [command.requestId] });
      command.hasRun = true;
    }
    await storage.transact(mergeLocks(locks), (loaded) => {
      const work = new Workspace(loaded, clock.now(), policy);
      results = commands.map(({ decide }) => work.attempt(decide));
      return work.changes();
    });
    return results;
  }

  const submit = gather((commands: Command[]) => commitBatch(commands, commit), batchSize);
  return <T>(locks: LockSet, decide: (work: Workspace) => T, requestId?: string) =>
    submit({ locks, decide, requestId, hasRun: false }) as Promise<T>;
}
