import { describe, expect, test } from "vitest";
import { expectToFitSpec, SEPA } from "./berlin/scene.ts";
import { expectConforming } from "./gsma/spec.ts";
import { expectValid } from "./mojaloop/fixtures/conformance.ts";
import type { Answer } from "./support/http.ts";
import { hasSpecs } from "./support/specs.ts";
import { expectPublished } from "./support/uk-specs.ts";
import { conforming, published } from "./uae/fixtures/v2.ts";

type Check = (path: string, answer: Answer) => unknown;

function answer(status: number, body: unknown, type = "application/json"): Answer {
  const ids = { "x-request-id": "1", "x-fapi-interaction-id": "1", "x-jws-signature": "1" };
  return { status, body, text: JSON.stringify(body), headers: { ...ids, "content-type": type } };
}

const checkUae: Check = (path, { body, ...rest }) =>
  conforming(published("bank-initiation"))("GET", path, { ...rest, claims: body } as never);

describe.skipIf(!hasSpecs).each<[string, string, Check, string?]>([
  ["GSMA", "/transactions/1", (path, it) => expectConforming("GET", path, it)],
  ["UK", "/pisp/domestic-payments/1", (path, it) => expectPublished("v3.1", "GET", path, it)],
  ["Berlin Group", `${SEPA}/1/status`, (path, it) => expectToFitSpec("GET", path, it)],
  ["UAE", "/payments/{PaymentId}", checkUae, "application/jwt"],
])("the check against the %s files", (_name, path, check, type) => {
  const checking = async (at: string, status: number) => check(at, answer(status, {}, type));

  test("fails a success at a path that they do not have", async () => {
    await expect(checking(`${path}/unknown`, 200)).rejects.toThrow(/matches GET|does not list 200/);
  });

  test("fails a status that the operation does not list", async () => {
    await expect(checking(path, 418)).rejects.toThrow("does not list 418");
  });

  test("fails a body that lacks a required field", async () => {
    await expect(checking(path, 200)).rejects.toThrow(/200 content .* schema/);
  });
});

test.skipIf(!hasSpecs).each([
  [{ operation: "PUT /unknown/:id", body: {} }, "no file has"],
  [{ operation: "PUT /quotes/:id", body: {} }, "requestBody content"],
  [{ operation: "PUT /quotes/:id" }, "needs a body"],
])("the check against the Mojaloop files fails %j", (message, fault) => {
  expect(() => expectValid(message)).toThrow(fault);
});
