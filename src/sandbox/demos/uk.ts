import assert from "node:assert/strict";
import { ApiError, type Tokens, UkClient } from "../../client/index.ts";
import { DEMO_PAYER } from "../demo-data.ts";
import type { SandboxInfo } from "../handover.ts";
import { narrator } from "./narration.ts";
import { adminOf, agreeAt, type Fields } from "./stage.ts";
import { paymentsDemo } from "./uk-payments.ts";

export async function ukDemo(sandbox: SandboxInfo): Promise<void> {
  const say = narrator("UK Open Banking: funds checks, payments and recurring payments");
  const admin = adminOf(sandbox);
  const { tlsUrl: url, caCert, issuers, strictClient } = sandbox;
  const issuer = new UkClient({ ...strictClient, url, caCert, issuer: `${issuers.uk}` });
  const { sortCodeAccountNumber: Identification } = DEMO_PAYER;

  const DebtorAccount = { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification };
  const { ConsentId, Status } = await issuer.createFundsConsent({ DebtorAccount });
  say(
    "Over mutual TLS, the issuer sets up a consent on Alice's account.",
    `201 ${ConsentId}: ${Status}`,
  );

  const pending = await issuer.beginAuthorization(ConsentId);
  const tokens = await issuer.completeAuthorization(pending, await agreeAt(admin, pending.url));
  say(
    "Alice is redirected to her bank and agrees.",
    `The consent is ${(await issuer.getFundsConsent(ConsentId)).Status}.`,
  );

  const confirm = async (using: Tokens, Amount: string): Promise<boolean> => {
    const request = {
      ConsentId,
      Reference: "Card purchase",
      InstructedAmount: { Amount, Currency: "GBP" },
    };
    return (await issuer.confirmFunds(using, request)).FundsAvailable;
  };
  const { available = "" } = await admin(
    "GET",
    `/admin/accounts/sortCodeAccountNumber/${Identification}`,
  );
  const answers = [await confirm(tokens, "20.00"), await confirm(tokens, "250000.00")];
  assert.deepEqual(answers, [true, false]);
  say(
    `Alice has ${available} GBP, and the issuer asks about two purchases.`,
    `20.00 GBP: FundsAvailable ${answers[0]}`,
    `250000.00 GBP: FundsAvailable ${answers[1]}`,
  );

  const answered = await issuer.beginDecoupled(ConsentId, DEMO_PAYER.id, "Card ending 4242");
  const [approval] = await admin<Fields[]>("GET", `/sandbox/approvals?customer=${DEMO_PAYER.id}`);
  await admin("POST", `/sandbox/approvals/${approval?.id}`, { decision: "approve" });
  const renewed = await answered();
  say(
    "The issuer re-authenticates the consent on Alice's own device (CIBA).",
    `With the new token, 20.00 GBP: FundsAvailable ${await confirm(renewed, "20.00")}`,
  );

  await issuer.deleteFundsConsent(ConsentId);
  const refusal = await confirm(renewed, "20.00").catch((error: unknown) => error);
  assert(refusal instanceof ApiError);
  say("The issuer deletes the consent, and its tokens stop working.", refusal.message);

  await paymentsDemo(issuer, admin, say);
}
