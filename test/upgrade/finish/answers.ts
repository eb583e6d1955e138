import { expect, test } from "vitest";
import { readAnswer } from "../answer.js";
import type { Scene } from "./scene.ts";

interface Recorded {
  caller: string;
  path: string;
  accept?: string;
  answer: { status: number; body?: unknown; elements?: string[] };
}

/** Repeats each GET that was recorded, with the access tokens that the release issued. */
export function compare({ bank, release }: Scene) {
  const { callers, answers }: { callers: object; answers: Recorded[] } = release.answers;

  test.for(Object.keys(callers))("%s is told at least what the release told it", async (caller) => {
    const questions = answers.filter((each) => each.caller === caller);
    expect(questions).not.toEqual([]);
    await Promise.all(
      questions.map(async (question) => {
        const { path, answer: then } = question;
        const now = await readAnswer(bank.url, callers, question);
        if (path.endsWith("/statemententries")) now.body = withoutPostings(now.body, path, answers);
        // Fields and elements may have been added. A list must have the same items.
        const elements = now.elements?.filter((element) => then.elements?.includes(element));
        expect.soft({ ...now, elements }, path).toMatchObject(then);
      }),
    );
  });
}

/** The release's statements left out fees and opening balances. With them, they add up to its balances. */
function withoutPostings(entries, path: string, answers: Recorded[]) {
  const balance = answers.find((each) => each.path === path.replace("statemententries", "balance"));
  const sum = entries
    .filter(({ transactionStatus }) => transactionStatus === "completed")
    .reduce(
      (total, { amount, customData: [{ value }] }) =>
        total + (value === "debit" ? -amount : +amount),
      0,
    );
  expect.soft(balance?.answer.body, path).toMatchObject({ currentBalance: sum.toFixed(2) });
  return entries.filter(({ displayType }) => !["fee", "opening_balance"].includes(displayType));
}
