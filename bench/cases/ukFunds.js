import { existsSync } from "node:fs";
import { join } from "node:path";
import { UkClient } from "../../dist/client/index.js";
import { root } from "../../scripts/step.js";
import { startPrism } from "../baselines/prism.js";
import { load } from "../load.js";

const CONSENTS = 64;
const SPECIFICATION = join(root, "../shared/specs/uk/v4.0/confirmation-funds-openapi.yaml");

export const title = "UK funds confirmations, against Prism mocking the same operation";

export const obstacle = existsSync(SPECIFICATION) ? undefined : `Prism needs ${SPECIFICATION}`;

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const client = new UkClient({ ...payglot.client, url: payglot.url, issuer: payglot.issuers.uk });
  const requests = [];
  for (let index = 0; index < CONSENTS; index += 1) {
    requests.push(await authorisedRequest(payglot, client, index));
  }
  const side = (url, base) => {
    let turn = 0;
    const path = `${base}/funds-confirmations`;
    const nextRequest = () => ({ method: "POST", path, ...requests[turn++ % CONSENTS] });
    return (count) => load({ url, nextRequest, status: 201 }, count);
  };
  return {
    work: side(payglot.url, "/open-banking/v4.0/cbpii"),
    baseline: side(await startPrism(stage, SPECIFICATION), ""),
  };
}

/**
 * Opens a customer, who agrees to funds checks.
 * @param {import("../stage.js").Payglot} payglot
 * @param {UkClient} client
 * @param {number} index
 * @returns {Promise<{ headers: object, body: string }>}
 */
async function authorisedRequest({ admin }, client, index) {
  const customer = `bench-${index}`;
  const Identification = `${99_999_900_000_000 + index}`;
  const identifiers = { sortCodeAccountNumber: Identification };
  const accounts = [{ currency: "GBP", balance: "100", identifiers }];
  await admin("POST", "/admin/customers", { id: customer, name: customer, accounts });
  const DebtorAccount = { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification };
  const { ConsentId } = await client.createFundsConsent({ DebtorAccount });
  const pending = await client.beginAuthorization(ConsentId);
  const answer = { url: pending.url, customer, decision: "approve" };
  const { redirect } = await admin("POST", "/sandbox/authorize", answer);
  const { accessToken } = await client.completeAuthorization(pending, redirect);
  const InstructedAmount = { Amount: "20.00", Currency: "GBP" };
  return {
    headers: { authorization: `Bearer ${accessToken}`, "content-type": "application/json" },
    body: JSON.stringify({ Data: { ConsentId, Reference: "Purchase", InstructedAmount } }),
  };
}
