import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";

const bank = await useBank();

test.each(["live", "ready"])("/health/%s answers without credentials", async (status) => {
  const answer = await send("GET", `${bank.url}/health/${status}`);
  expect(answer).toMatchObject({ status: 200, body: { status } });
});
