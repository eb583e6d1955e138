import type { Operator } from "./operator.ts";
import type { Callback } from "./types.ts";
import { type Waiting, waitFor } from "./wait.ts";

export interface Expecting<Body> extends Waiting {
  /** Text that the callback's path must hold. */
  readonly path?: string;
  where?(callback: Callback<Body>): boolean;
}

export interface Inbox {
  /** Give this as the callback address. Any path may follow it. */
  readonly url: string;
  /** The oldest matching callback that no earlier call returned. It may have arrived already. */
  next<Body = Record<string, unknown>>(expecting?: Expecting<Body>): Promise<Callback<Body>>;
  /** Everything that has arrived, oldest first. */
  list(): Promise<Callback[]>;
}

export function openInbox(operator: Operator, origin: string, name: string): Inbox {
  // Ids are never used again, not even after a reset.
  const taken = new Set<number>();
  const list = <Body>(): Promise<Callback<Body>[]> =>
    operator("GET", `/sandbox/inbox?name=${encodeURIComponent(name)}`);

  function next<Body>(expecting: Expecting<Body> = {}): Promise<Callback<Body>> {
    const { path = "", where = () => true } = expecting;
    let others: Callback<Body>[] = [];
    const take = async (): Promise<Callback<Body> | undefined> => {
      others = (await list<Body>()).filter(({ id }) => !taken.has(id));
      const found = others.find((each) => each.path.includes(path) && where(each));
      if (found) taken.add(found.id);
      return found;
    };
    const describe = (): string => {
      const seen = others.slice(-5).map((each) => `\n  ${each.method} ${each.path} ${each.text}`);
      return seen.length === 0 ? "no callback has come" : `none of these matches:${seen.join("")}`;
    };
    return waitFor(take, describe, expecting);
  }

  return { url: `${origin}/sandbox/inbox/${encodeURIComponent(name)}`, next, list };
}
