import { randomUUID } from "node:crypto";
import { composeIBAN } from "ibantools";
import { importJWK, SignJWT } from "jose";
import { UaeDraftClient } from "../../dist/client/index.js";
import { creditCounter } from "../gsma.js";
import { load } from "../load.js";

const CONSENTS = 64;
const Type = "UAEOF.VariableOnDemandPayment";
const path = "/open-finance/payment/2024.03.11-draft1/payments";

const aed = (Amount) => ({ Amount, Currency: "AED" });

export const title =
  "Signed UAE payments, against a bare route that verifies one JWT and signs one";

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const client = new UaeDraftClient({
    ...payglot.client,
    url: payglot.url,
    issuer: payglot.issuers.uae,
  });
  const { iban } = await openCustomer(payglot, CONSENTS);
  const requests = [];
  for (let index = 0; index < CONSENTS; index += 1) {
    requests.push(await signedRequest(payglot, client, await openCustomer(payglot, index), iban));
  }
  let turn = 0;
  // A new key makes a new payment of the same message, which the server verifies each time.
  const nextRequest = () => {
    const { headers, body } = requests[turn++ % CONSENTS];
    return {
      method: "POST",
      path,
      headers: { "x-idempotency-key": randomUUID(), ...headers },
      body,
    };
  };
  const side = (url, countStored) => (count) =>
    load({ url, nextRequest, status: 201, countStored }, count);
  const { kty, n, e } = payglot.client.privateJwk;
  const variables = { CLIENT_JWK: JSON.stringify({ kty, n, e }) };
  const bare = await stage.startNode("bench/baselines/sign-server.js", [], variables);
  return { work: side(payglot.url, await creditCounter(payglot)), baseline: side(bare.firstLine) };
}

/**
 * @param {import("../stage.js").Payglot} payglot
 * @param {number} index
 * @returns {Promise<{ id: string, iban: string }>}
 */
async function openCustomer({ admin }, index) {
  const id = `bench-${index}`;
  const iban = composeIBAN({ countryCode: "AE", bban: `9999${`${index}`.padStart(15, "0")}` });
  const accounts = [{ currency: "AED", balance: "1000000000", identifiers: { iban } }];
  await admin("POST", "/admin/customers", { id, name: id, accounts });
  return { id, iban };
}

/**
 * The customer agrees to a consent whose every limit is checked at each payment.
 * @param {import("../stage.js").Payglot} payglot
 * @param {UaeDraftClient} client
 * @param {{ id: string }} customer
 * @param {string} Identification The creditor's IBAN.
 * @returns {Promise<{ headers: object, body: string }>}
 */
async function signedRequest(payglot, client, customer, Identification) {
  const ConsentId = randomUUID();
  const MultiPayment = {
    Type,
    MaximumIndividualPaymentAmount: aed("100.00"),
    MaximumCumulativeNumberOfPayments: 1e9,
    MaximumCumulativeValueOfPayments: aed("1000000000.00"),
    PeriodicSchedule: {
      PeriodType: "Month",
      PeriodStartDate: "2024-01-01",
      MaximumCumulativeNumberOfPaymentsPerPeriod: 1e9,
    },
  };
  const pending = await client.beginAuthorization({
    ConsentId,
    ExpirationDateTime: new Date(Date.now() + 86_400_000).toISOString(),
    ControlParameters: { ConsentSchedule: { MultiPayment } },
    Initiation: { CreditorAccount: { IdentificationType: "UAEOF.IBAN", Identification } },
    UserReference: "Benchmark",
  });
  const answer = { url: pending.url, customer: customer.id, decision: "approve" };
  const { redirect } = await payglot.admin("POST", "/sandbox/authorize", answer);
  const { accessToken } = await client.completeAuthorization(pending, redirect);
  const { clientId, privateJwk } = payglot.client;
  const body = await new SignJWT({
    message: { Data: { ConsentId, Type, Instruction: { Amount: aed("1.00") } } },
  })
    .setProtectedHeader({ alg: "PS256", kid: privateJwk.kid })
    .setIssuer(clientId)
    .setAudience([payglot.issuers.uae])
    .setNotBefore("0s")
    .setExpirationTime("1h")
    .sign(await importJWK(privateJwk));
  const headers = {
    accept: "application/jwt",
    authorization: `Bearer ${accessToken}`,
    "content-type": "application/jwt",
  };
  return { headers, body };
}
