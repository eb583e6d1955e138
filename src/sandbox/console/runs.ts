import { randomUUID } from "node:crypto";
import type { ConsoleParts } from "../../console/visit.ts";
import { demos } from "../demos/list.ts";
import { narration, type Story, WouldMoveClock } from "../demos/narration.ts";
import type { SandboxInfo } from "../handover.ts";
import { takeTurns } from "../turns.ts";

const MAX_KEPT = 20;

/** One playing of a standard's demo against this server. */
export interface Run extends Story {
  readonly id: string;
  readonly standard: string;
  readonly failure?: string;
  /** Its exchanges come after the first of these sequence numbers, up to the second. */
  readonly span: readonly [number, number];
}

/** The latest runs. Like the traffic that they point to, they belong to this process. */
export class Runs {
  readonly #kept: Run[] = [];
  readonly #inTurn = takeTurns();

  find(id: string): Run | undefined {
    return this.#kept.find((run) => run.id === id);
  }

  /** One at a time, because the demos share their customers. */
  play(standard: string, info: SandboxInfo, { services, traffic }: ConsoleParts): Promise<Run> {
    return this.#inTurn(async (): Promise<Run> => {
      const story: Story = { steps: [] };
      const { clients } = services;
      const before = await Promise.all(
        [info.client, info.strictClient].map(({ clientId }) => clients.find(clientId)),
      );
      const from = traffic?.sequence ?? 0;
      const failure = await narration
        .run(story, async () => demos.get(standard)?.(info))
        .then(
          () => undefined,
          (error: Error) => {
            if (!(error instanceof WouldMoveClock)) return error.message;
            story.steps.push([
              "The rest of the flow moves the clock, which cannot be turned back.",
              `"payglot demo ${standard}" plays it all on a temporary server.`,
            ]);
            return undefined;
          },
        );
      // A demo may point a built-in client's callbacks at itself.
      for (const client of before)
        if (client) await clients.change(client.id, {}, () => client.settings);
      const span = [from, traffic?.sequence ?? 0] as const;
      const done = { ...story, id: randomUUID(), standard, failure, span };
      if (this.#kept.push(done) > MAX_KEPT) this.#kept.shift();
      return done;
    });
  }
}
