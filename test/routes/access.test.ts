import { expect, test } from "vitest";
import { type Caller, type Door, nameOf, type Route } from "./door.ts";
import { DOORS } from "./doors/index.ts";
import { useStage } from "./stage.ts";
import type { Answer } from "./wire.ts";

const stage = await useStage();

/** A route that repeats another's code under a second path is left to the long run, which CI makes. */
const isLongRun = process.env.BAD_INPUT !== undefined;

const INTRUDERS: Caller[] = ["nobody", "another client", "the wrong role"];

const turnsAway = (door: Door, route: Route, answer: Answer) =>
  door.turnsAway?.(answer, route) ?? [401, 403].includes(answer.status);

/** Another client's resource may also be called unknown, which UK Open Banking does with 400. */
const isHidden = ({ status, text }: Answer) =>
  status === 404 ||
  (status === 400 && /NotFound|U011|Mismatch|U008|InvalidResourceId|^$/.test(text));

const snapshot = () =>
  stage.bank.sql(`SELECT (SELECT md5(string_agg(a::text, '' ORDER BY id)) FROM accounts AS a) AS accounts,
    (SELECT md5(string_agg(c::text, '' ORDER BY id)) FROM consents AS c) AS consents,
    (SELECT md5(string_agg(p::text, '' ORDER BY id)) FROM payments AS p) AS payments`);

test("every route is behind a door that these tests know", () => {
  expect(stage.withoutDoor).toEqual([]);
});

test.for(DOORS)(
  "$name: each route admits its owner and nobody else",
  async (family) => {
    const { door, routes } = await stage.open(family);
    const wrong: string[] = [];
    for (const route of routes.filter(({ isAlias }) => isLongRun || !isAlias)) {
      const name = nameOf(route).replace(/^HEAD/, "GET");
      const prepared = await stage.prepare(door, route);
      const note = (caller: string, { status, text }: Answer) =>
        wrong.push(`${nameOf(route)} answered ${caller} with ${status} ${text.slice(0, 200)}`);
      const intruders = INTRUDERS.filter(
        (it) => !door.open?.test(name) && !(it === "another client" && door.shared?.test(name)),
      );
      const isChange = !name.startsWith("GET");
      const before = isChange && (await snapshot());
      for (const caller of intruders) {
        const answer = await stage.send(prepared, caller);
        const mayHide = caller === "another client" || route.method === "HEAD";
        if (!turnsAway(door, route, answer) && !(mayHide && isHidden(answer))) note(caller, answer);
      }
      if (isChange) expect.soft(await snapshot(), `after intruders at ${name}`).toEqual(before);

      // Unless the owner gets in with the same request, the refusals above show nothing.
      const answer = await stage.send(prepared, "owner");
      const isRefused =
        turnsAway(door, route, answer) || (answer.status === 404 && !door.open?.test(name));
      const hasFailed =
        isRefused || (answer.text !== "" && answer.status === 400 && isHidden(answer));
      if (answer.status >= 500 || (hasFailed && !door.unreached?.test(name)))
        note("its owner", answer);
      stage.forget(route);
    }
    expect(wrong).toEqual([]);
  },
  600_000,
);
