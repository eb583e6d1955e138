import assert from "node:assert/strict";
import { ApiError, type Tokens, UkClient } from "../../../client/index.ts";
import type { Fields, Stage } from "../../kit/demo.ts";
import { paymentsDemo } from "./payments.ts";

export async function play(stage: Stage): Promise<void> {
  const say = stage.narrator("UK Open Banking: funds checks, payments and recurring payments");
  const { admin, cast, issuers, strictClient } = stage;
  const issuer = new UkClient({ ...strictClient, issuer: `${issuers.uk}` });
  const { sortCodeAccountNumber: Identification } = cast.payer;

  const DebtorAccount = { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification };
  const { ConsentId, Status } = await issuer.createFundsConsent({ DebtorAccount });
  say(
    "Over mutual TLS, the issuer sets up a consent on Alice's account.",
    `201 ${ConsentId}: ${Status}`,
  );

  const pending = await issuer.beginAuthorization(ConsentId);
  const tokens = await issuer.completeAuthorization(pending, await stage.agreeAt(pending.url));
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

  const answered = await issuer.beginDecoupled(ConsentId, cast.payer.id, "Card ending 4242");
  const [approval] = await admin<Fields[]>("GET", `/sandbox/approvals?customer=${cast.payer.id}`);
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

  await paymentsDemo(issuer, stage, say);
}
