import assert from "node:assert/strict";
import { type Gsma, GsmaClient, GsmaError } from "../../../client/index.ts";
import type { Fields, Stage } from "../../kit/demo.ts";

export async function play(stage: Stage): Promise<void> {
  const say = stage.narrator("GSMA Mobile Money: a merchant collects under a debit mandate");
  const { admin, cast, inbox } = stage;
  const balance = async (): Promise<string> =>
    `${(await admin("GET", `/admin/accounts/msisdn/${cast.payer.msisdn}`)).balance} GBP`;

  const credentials = await admin<Record<"clientId" | "clientSecret" | "apiKey", string>>(
    "POST",
    "/admin/clients",
    {
      name: "Corner Shop till",
      customerId: cast.merchant.id,
    },
  );
  const shop = new GsmaClient({ ...credentials, url: stage.url, authentication: "oauth" });
  const withCallback = { callbackUrl: inbox.url };
  say("The operator registers the shop as an untrusted client.", `Alice has ${await balance()}.`);

  const payee = [{ key: "accountid", value: cast.merchant.accountid }];
  // The day that has begun in every time zone, whichever the server has.
  const startDate = new Date((await stage.now()) - 12 * 3_600_000).toISOString().slice(0, 10);
  const terms = { payee, startDate, currency: "GBP", amountLimit: "50.00" };
  const asked = await shop.createMandate({ msisdn: cast.payer.msisdn }, terms, withCallback);
  say(
    "The shop asks Alice for a mandate of up to 50.00 GBP a payment.",
    `202 ${asked.state?.status}: ${asked.state?.pendingReason}`,
  );

  const [approval] = await admin<Fields[]>("GET", `/sandbox/approvals?customer=${cast.payer.id}`);
  const [mandate] = await Promise.all([
    inbox.receive().then((callback) => asked.readCallback(callback)),
    admin("POST", `/sandbox/approvals/${approval?.id}`, { decision: "approve" }),
  ]);
  assert.equal(mandate.mandateStatus, "active");
  say(
    "Alice approves it.",
    `Callback: mandate ${mandate.mandateReference} is ${mandate.mandateStatus}`,
  );

  const collect = async (amount: string): Promise<Gsma.Transaction> => {
    const debitParty = [{ key: "mandatereference", value: mandate.mandateReference }];
    const body = { amount, currency: "GBP", debitParty, creditParty: payee };
    const [callback, request] = await Promise.all([
      inbox.receive(),
      shop.createTransaction({ type: "merchantpay", ...body }, withCallback),
    ]);
    return request.readCallback(callback);
  };
  const paid = await collect("30.00");
  assert.equal(paid.transactionStatus, "completed");
  say(
    "The shop collects 30.00 GBP under the mandate.",
    `Callback: transaction ${paid.transactionReference} is ${paid.transactionStatus}`,
    `Alice has ${await balance()}.`,
  );

  const refused = await collect("80.00").catch((error: unknown) => error);
  assert(refused instanceof GsmaError);
  assert.equal(refused.code, "GreaterThanTransactionMaxValue");
  say(
    "The shop tries to collect 80.00 GBP, which passes the limit.",
    `Callback: refused with ${refused.code}: ${(refused.body as Fields).errorDescription}`,
    `Alice still has ${await balance()}.`,
  );
}
