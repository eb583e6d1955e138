import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { standards } from "../../src/standards/index.ts";
import { useBank } from "../support/bank.ts";
import { SUBMITTERS } from "./submitters.ts";

const bank = await useBank();

/** How each standard refuses a used key. GSMA alone does so for the same content too. */
const RULES: Record<string, { refusal: string; refusesSame?: true }> = {
  gsma: { refusal: "400 DuplicateRequest", refusesSame: true },
  uk: { refusal: "400 UK.OBIE.Header.Invalid" },
  uae: { refusal: "409 GenericError" },
  berlin: { refusal: "400 PARAMETER_NOT_CONSISTENT" },
  mojaloop: { refusal: "5105" },
};

const MADE = { id: expect.any(String) };

test("every standard is in the table", () => {
  expect(Object.keys(RULES)).toEqual(standards.map(({ name }) => name));
});

describe.for(Object.entries(RULES))("%s", ([name, { refusal, refusesSame }]) => {
  const join = () => SUBMITTERS[name](bank);

  test("makes nothing of a repeat, refuses other content, and takes a new key", async () => {
    const { submit, count } = await join();
    const key = randomUUID();
    const first = await submit(key, 1);
    expect(first).toEqual(MADE);
    const repeated = refusesSame ? { refusal } : first;
    expect(await submit(key, 1)).toEqual(repeated);
    expect(await submit(key, 2)).toEqual({ refusal });
    expect(await submit(key, 1)).toEqual(repeated);
    expect(await count()).toBe(1);

    expect(await submit(randomUUID(), 1)).toEqual(MADE);
    expect(await count()).toBe(2);
  });

  test("lets one content win when several race for a key", async () => {
    const { submit, count } = await join();
    const key = randomUUID();
    const amounts = [1, 2, 1, 2, 1, 2] as const;
    const outcomes = await Promise.all(amounts.map((amount) => submit(key, amount)));
    const winner = outcomes.findIndex((outcome) => "id" in outcome);
    expect(outcomes[winner]).toEqual(MADE);
    const succeeds = (index: number) =>
      refusesSame ? index === winner : amounts[index] === amounts[winner];
    expect(outcomes).toEqual(
      amounts.map((_, index) => (succeeds(index) ? outcomes[winner] : { refusal })),
    );
    expect(await count()).toBe(1);
  });

  // In Mojaloop the key is a quote, which only the DFSP that asked for it can use.
  if (name === "mojaloop") return;

  test("keeps each client's keys apart", async () => {
    const clients = await Promise.all([join(), join()]);
    const key = randomUUID();
    for (const { submit, count } of clients) {
      expect(await submit(key, 1)).toEqual(MADE);
      expect(await count()).toBe(1);
    }
  });
});
