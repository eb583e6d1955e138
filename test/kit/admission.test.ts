import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { standards } from "../../src/standards/index.ts";
import { useBank } from "../support/bank.ts";
import type { Answer } from "../support/http.ts";
import { addSandboxClient } from "../support/uk.ts";
import { CALLERS, type Caller } from "./callers.ts";

const bank = await useBank();

/** Each standard's status and error code. Three are admitted to look for what does not exist. */
const ANSWERS = {
  gsma: {
    admitted: "404 IdentifierError",
    anonymous: "401 ClientAuthorisationError",
    unknown: "401 ClientAuthorisationError",
    unproved: "401 ClientAuthorisationError",
    withoutRole: "401 RequestingPartyAuthorisationError",
    overRate: "400 RateLimitError",
    badHeader: "400 FormatError",
  },
  uk: {
    admitted: "200",
    anonymous: "401",
    unknown: "401",
    unproved: "401",
    withoutRole: "403 UK.OBIE.Header.Invalid",
    overRate: "429",
    badHeader: "400 UK.OBIE.Header.Invalid",
  },
  uae: {
    admitted: "404",
    anonymous: "401",
    unknown: "401",
    unproved: "401",
    withoutRole: "403 AccessToken.InvalidScope",
    overRate: "429",
    badHeader: "400 Resource.InvalidFormat",
  },
  berlin: {
    admitted: "403 RESOURCE_UNKNOWN",
    anonymous: "401 CERTIFICATE_MISSING",
    unknown: "401 CERTIFICATE_INVALID",
    unproved: "401 CERTIFICATE_MISSING",
    withoutRole: "401 ROLE_INVALID",
    overRate: "429 ACCESS_EXCEEDED",
    badHeader: "400 FORMAT_ERROR",
  },
  mojaloop: {
    admitted: "202",
    anonymous: "400 3102",
    unknown: "401 3000",
    unproved: "401 3105",
    // Its refusal is a callback: see the last test.
    withoutRole: "202",
    overRate: "429 2005",
    badHeader: "400 3101",
  },
};

const CORRELATION_HEADERS = ["x-correlationid", "x-fapi-interaction-id", "x-request-id"];

test("every standard is in the table", () => {
  expect(Object.keys(ANSWERS)).toEqual(standards.map(({ name }) => name));
});

describe.for(Object.keys(ANSWERS))("%s", (name) => {
  const caller: Caller = CALLERS[name];
  const expected: (typeof ANSWERS)["gsma"] = ANSWERS[name];
  const [credentials, unknown] = caller.credentials;
  const summarise = ({ status, body }: Answer) => `${status} ${caller.codeOf(body) ?? ""}`.trim();

  /** A new client that has been admitted once, and so has used one call of its allowance. */
  async function admit(settings: object = {}) {
    const client = await addSandboxClient(bank, { strict: false, ...settings });
    const call = await caller.enter(bank, { ...client, cert: undefined, key: undefined });
    const answerTo = async (...given: Parameters<typeof call>) => summarise(await call(...given));
    expect(await answerTo()).toBe(expected.admitted);
    const change = async (change: object) => {
      const answer = await bank.admin("PATCH", `/admin/clients/${client.clientId}`, change);
      expect(answer.status, answer.text).toBe(200);
    };
    return { call, answerTo, change };
  }

  test("refuses a caller without credentials, and one with unknown ones", async () => {
    const { answerTo } = await admit();
    expect(await answerTo({ [credentials]: undefined })).toBe(expected.anonymous);
    expect(await answerTo({ [credentials]: unknown })).toBe(expected.unknown);
  });

  test("answers a disabled client at once as it does an unknown one", async () => {
    const { answerTo, change } = await admit();
    await change({ disabled: true });
    expect(await answerTo()).toBe(expected.unknown);
  });

  test("checks headers only once the caller is admitted", async () => {
    const { answerTo } = await admit();
    expect(await answerTo(caller.badHeader)).toBe(expected.badHeader);
    expect(await answerTo({ ...caller.badHeader, [credentials]: unknown })).toBe(expected.unknown);
  });

  test("refuses a client that has lost its role, and counts that call against its rate", async () => {
    const { answerTo, change } = await admit({ requestsPerMinute: 2 });
    await change({ roles: ["funds-confirmation"] });
    expect([await answerTo(), await answerTo()]).toEqual([expected.withoutRole, expected.overRate]);
  });

  test("refuses a caller that has not proved to be the client, without using its rate", async () => {
    const { call, answerTo, change } = await admit({ requestsPerMinute: 2 });
    await change(caller.demandsProof);
    expect([await answerTo(), await answerTo()]).toEqual([expected.unproved, expected.unproved]);
    await change({ strict: false, requireApiKey: false });
    expect(await answerTo()).toBe(expected.admitted);

    const refused = await call();
    expect(summarise(refused)).toBe(expected.overRate);
    expect(refused.headers["retry-after"]).toMatch(/^[1-9]\d?$/);
  });

  test("names a refusal by the client's own id, in any standard's header", async () => {
    const { call } = await admit();
    const none = Object.fromEntries(CORRELATION_HEADERS.map((each) => [each, undefined]));
    for (const header of CORRELATION_HEADERS) {
      const id = randomUUID();
      const { headers } = await call({ ...none, [credentials]: unknown, [header]: id });
      expect(headers["payglot-correlation-id"], header).toBe(id);
    }
  });
});

test("mojaloop refuses a client that has lost its role by callback", async () => {
  const client = await addSandboxClient(bank, { strict: false, roles: ["funds-confirmation"] });
  await (await CALLERS.mojaloop.enter(bank, client))();
  const refusals = async () =>
    (await bank.admin("GET", "/sandbox/inbox")).body
      .filter(({ headers }) => headers["fspiop-destination"] === client.clientId)
      .map(({ body }) => body.errorInformation.errorCode);
  await expect.poll(refusals).toEqual(["6104"]);
});
