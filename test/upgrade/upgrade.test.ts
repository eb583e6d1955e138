import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { migrations } from "../../src/server/data.ts";
import * as answers from "./finish/answers.ts";
import * as basics from "./finish/basics.ts";
import * as berlin from "./finish/berlin.ts";
import * as gsma from "./finish/gsma.ts";
import { useScene } from "./finish/scene.ts";
import * as uae from "./finish/uae.ts";
import * as uk from "./finish/uk.ts";
import { releases } from "./release.ts";

test.for(releases)("no migration of $version has been edited, moved or removed", (release) => {
  for (const [module, digests] of Object.entries<string[]>(release.migrations)) {
    const steps = migrations[module]?.slice(0, digests.length);
    expect(
      steps?.map((step) => hash("sha256", step)),
      module,
    ).toEqual(digests);
  }
});

// The tests of a release share one server, and each continues from the one before it.
describe.for(releases)("on the data of $version", async (release) => {
  const scene = await useScene(release);
  const standards = release.cases ? Object.entries({ gsma, uk, uae, berlin }) : [];
  const parts = [["basics", basics], ...standards] as const;

  if (release.answers) describe("before anything is done", () => answers.compare(scene));

  test("each consent in force rests on people who can agree for its account", async () => {
    const consents = await scene.bank.sql(
      `SELECT DISTINCT cardinality(granted_by) > 0 AND granted_by <@ signatories AS is_upheld
       FROM consents JOIN accounts ON accounts.id = account_id WHERE status = 'active'`,
    );
    expect(consents).toEqual([{ is_upheld: true }]);
  });

  test("the manual's queries for data that an old fault made wrong run", async () => {
    const page = readFileSync(new URL("../../docs/rules.md", import.meta.url), "utf8");
    const queries = `${/```sql(.*?)```/s.exec(page)?.[1]}`
      .split(";")
      .filter((it) => /SELECT/.test(it));
    expect(queries).toHaveLength(3);
    for (const query of queries) await expect(scene.bank.sql(query)).resolves.toBeInstanceOf(Array);
  });

  describe("on the day of the upgrade", () => {
    for (const [name, part] of parts) describe(name, () => part.onTheDay(scene));
  });

  describe("4 days later", () => {
    beforeAll(async () => void (await scene.bank.advance("P4D")));

    basics.fourDaysLater(scene);
  });

  describe("30 days later", () => {
    beforeAll(async () => void (await scene.bank.advance("P26D")));

    for (const [name, part] of standards) describe(name, () => part.aMonthLater(scene));

    if (release.cases) {
      test("every case has paid what it should, once, and nothing is held", async () => {
        const expected = Object.assign({}, ...standards.map(([, { MOVED }]) => MOVED));
        const names = Object.keys(release.cases);
        const moved = names.map(async (name) => [name, await scene.moved(name)]);
        expect(Object.fromEntries(await Promise.all(moved))).toEqual(expected);
      });
    }

    test("nothing waits on the rails, no job keeps failing, and the books verify", async () => {
      expect(await scene.onRails()).toEqual([]);
      // No route lists jobs.
      const failing = () => scene.bank.sql("SELECT task FROM jobs WHERE attempts > 0");
      await expect.poll(failing).toEqual([]);
      await scene.bank.expectBooksToBalance();
    });
  });
});
