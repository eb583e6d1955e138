import { expect, test } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox();
const { faults, strictClient, tlsUrl: url, caCert } = sandbox;
const uk = new UkClient({ ...strictClient, url, caCert, issuer: sandbox.issuers.uk });

const Identification = "00000010000001";
const DebtorAccount = { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification };

async function grant() {
  const { ConsentId } = await uk.createFundsConsent({ DebtorAccount });
  const pending = await uk.beginAuthorization(ConsentId);
  const redirect = await sandbox.approvals.authorize(pending.url, "demo-alice");
  return { ConsentId, tokens: await uk.completeAuthorization(pending, redirect) };
}

test.for([
  "lost_response",
  "internal_error",
  "unavailable",
  "rate_limited",
  "expired_token",
] as const)("after %s the client gets its funds confirmed", async (kind) => {
  const { ConsentId, tokens } = await grant();
  const { accessToken } = tokens;
  const account = { sortCodeAccountNumber: Identification };
  await faults.add({ kind, clientId: strictClient.clientId, account });
  const InstructedAmount = { Amount: "1.00", Currency: "GBP" };
  const answer = await uk.confirmFunds(tokens, { ConsentId, Reference: "r", InstructedAmount });
  expect(answer.FundsAvailable).toBe(true);
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  expect(tokens.accessToken !== accessToken, "was refreshed").toBe(kind === "expired_token");
});

test("an injected failure has the profile's error structure", async () => {
  const { ConsentId } = await uk.createFundsConsent({ DebtorAccount });
  await faults.add({ kind: "internal_error", route: "DELETE *" });
  await expect(uk.deleteFundsConsent(ConsentId)).rejects.toMatchObject({
    status: 500,
    body: { Errors: [{ ErrorCode: "U000" }] },
  });
});
