import { expect, test } from "vitest";
import { type Draft, nameOf } from "./door.ts";
import { DOORS } from "./doors/index.ts";
import { spoil, withHeadersTwice } from "./poisons.ts";
import { useStage } from "./stage.ts";
import { transmit } from "./wire.ts";

const stage = await useStage();

const { BAD_INPUT } = process.env;
const isFull = BAD_INPUT === "all";
const firstTurn = Number(BAD_INPUT) || 0;
/** One case in so many is sent. `npm test` takes a sample, and CI all of them. */
const SHARE = BAD_INPUT ? 1 : 10;
const ALIAS_SHARE = 20;
const AT_ONCE = 6;

test.for(DOORS)(
  "$name: bad input gets no 5xx and no hang",
  async (family, { annotate }) => {
    const { door, routes } = await stage.open(family);
    const failures: string[] = [];
    let sent = 0;
    for (const [index, route] of routes.entries()) {
      if (route.isAlias && !BAD_INPUT) continue;
      const turn = firstTurn + index;
      const prepared = await stage.prepare(door, route);
      const attempt = async (name: string, signed: Draft) => {
        const { status, text } = await transmit(stage.bank.url, route, signed).catch((error) => ({
          status: undefined,
          text: error.message,
        }));
        sent += 1;
        if (!(status < 500))
          failures.push(`${nameOf(route)}, ${name}: ${status} ${text.slice(0, 80)}`);
      };
      const cases = spoil(prepared, turn, isFull && !route.isAlias).filter(
        (_, position) => (position + turn) % (route.isAlias ? ALIAS_SHARE : SHARE) === 0,
      );
      const work = async () => {
        for (let next = cases.pop(); next; next = cases.pop()) {
          await attempt(next.name, await stage.sign(prepared, "owner", next.draft()));
        }
      };
      await Promise.all(Array.from({ length: AT_ONCE }, work));
      for (const signed of withHeadersTwice(await stage.sign(prepared, "owner"))) {
        await attempt("repeated headers", signed);
      }
      stage.forget(route);
    }
    await annotate(`${sent} requests to ${routes.length} routes`);
    expect(failures).toEqual([]);
    const failing = await stage.bank.sql("SELECT owner, task FROM jobs WHERE attempts > 1");
    expect(failing, "work that was accepted and then failed").toEqual([]);
  },
  1_800_000,
);
