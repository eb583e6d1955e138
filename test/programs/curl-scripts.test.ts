import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { DEMO_PAYER } from "../../src/sandbox/demo-data.ts";
import { demos } from "../../src/sandbox/demos/list.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";

const bank = await useBank({ demo: true });
const operator = await openConsole(bank);

const OUTCOMES: Record<string, RegExp> = {
  gsma: /"transactionStatus": "completed"/,
  uk: /"FundsAvailable": true/,
  uae: /"PaymentId"/,
  berlin: /"transactionStatus": "AC/,
  mojaloop: /"transactionState": "COMPLETED"/,
};

const DIAGRAMS: Record<string, string[]> = {
  gsma: [
    "client POST /1.2.0/mm/transactions/type/merchantpay 202",
    "client GET /1.2.0/mm/requeststates/ID 200",
    "client GET /1.2.0/mm/transactions/ID 200",
  ],
  uk: [
    "client POST /oauth/uk/token 200",
    "client POST /open-banking/v4.0/cbpii/funds-confirmation-consents 201",
    "client POST /oauth/uk/par 201",
    "customer POST /sandbox/authorize 200",
    "client POST /oauth/uk/token 200",
    "client POST /open-banking/v4.0/cbpii/funds-confirmations 201",
  ],
  uae: [
    "client POST /open-finance/v1/par 201",
    "customer POST /sandbox/authorize 200",
    "client POST /open-finance/v1/token 200",
    "client POST /open-finance/payment/2024.03.11-draft1/payments 201",
  ],
  berlin: [
    "client POST /v1/payments/sepa-credit-transfers 201",
    "customer POST /sandbox/authorize 200",
    "client GET /v1/payments/sepa-credit-transfers/ID/status 200",
  ],
  mojaloop: [
    "client POST /mojaloop/consentRequests 202",
    "client PATCH /mojaloop/consentRequests/ID 202",
    "client PUT /mojaloop/consents/ID 200",
    "client POST /mojaloop/thirdpartyRequests/transactions 202",
    "client PUT /mojaloop/thirdpartyRequests/authorizations/ID 200",
  ],
};

/** The script as the start page gives it. */
async function scriptOf(name: string) {
  const [, escaped = "false"] =
    new RegExp(`id="curl-${name}".*?<pre>(.*?)</pre>`, "s").exec(await operator.html("/")) ?? [];
  return escaped.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
}

test.for([...demos.keys()])(
  "the curl script of %s works, and its diagram holds its messages alone",
  async (name) => {
    const { stdout } = await promisify(execFile)("bash", ["-c", await scriptOf(name)]);
    expect(stdout).toMatch(OUTCOMES[name] as RegExp);
    const list = name === "uk" ? "consents" : "payments";
    const [id] = await operator.ids(`/console/${list}?standard=${name}&q=demo-alice`);
    const arrows = await operator.arrows(`/console/${list}/${id}`);
    expect(arrows.filter((arrow) => !/^(within|payglot)/.test(arrow))).toEqual(DIAGRAMS[name]);
  },
);

test.for(["gsma", "uae", "berlin", "mojaloop"])(
  "a payment of %s over the account's limit shows the limit",
  async (name) => {
    const currency = { gsma: "GBP", uae: "AED", berlin: "EUR", mojaloop: "USD" }[name];
    const path = `/admin/accounts/msisdn/${DEMO_PAYER.msisdn}?currency=${currency}`;
    await bank.admin("PATCH", path, { limits: { maxAmount: "1" } });
    // Mojaloop's script would wait for a success that never comes.
    const script = spawn(
      "bash",
      ["-c", (await scriptOf(name)).replace(/^callback 'PATCH \/third.*$/m, "")],
      { stdio: "ignore" },
    );
    await once(script, "exit");

    const explanations = async () => {
      const requests = (await operator.ids("/console/traffic?show=refusals")).slice(0, 3);
      const [payment] = await operator.ids(`/console/payments?standard=${name}&q=demo-alice`);
      const pages = [`payments/${payment}`, ...requests.map((id) => `traffic/${id}`)];
      return (await Promise.all(pages.map((page) => operator.read(`/console/${page}`)))).join();
    };
    await expect
      .poll(explanations, { interval: 250 })
      .toContain(`Each payment, at most: 1.00 ${currency}`);
  },
);
