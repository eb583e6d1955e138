import { expect, test } from "vitest";
import { type Draft, nameOf } from "./door.ts";
import { DOORS } from "./doors/index.ts";
import { spoil, withHeadersTwice } from "./poisons.ts";
import { useStage } from "./stage.ts";
import { transmit } from "./wire.ts";

const stage = await useStage();

const isFull = process.env.BAD_INPUT === "all";
const firstTurn = Number(process.env.BAD_INPUT) || 0;
const ALIAS_SHARE = 20;
const AT_ONCE = 6;

test.for(DOORS)(
  "$name: bad input gets no 5xx and no hang",
  async (family, { annotate }) => {
    const { door, routes } = await stage.open(family);
    const failures: string[] = [];
    let sent = 0;
    for (const [index, route] of routes.entries()) {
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
        (_, position) => !route.isAlias || (position + turn) % ALIAS_SHARE === 0,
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
