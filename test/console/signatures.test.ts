import { hash, randomUUID, X509Certificate } from "node:crypto";
import { generateKeyPair, SignJWT } from "jose";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { send } from "../support/http.ts";
import { thirdParty } from "../support/oauth.ts";

const bank = await useBank();
const operator = await openConsole(bank);
const { clientId, apiKey, privateJwk } = bank.client;
const { privateKey: otherKey } = await generateKeyPair("PS256");
const base64url = (value: object) => Buffer.from(JSON.stringify(value)).toString("base64url");

test("a client assertion by another key shows the client's keys and the kid that was sent", async () => {
  const assertion = await new SignJWT({
    iss: clientId,
    sub: clientId,
    aud: bank.issuers.uae,
    jti: "1",
  })
    .setProtectedHeader({ alg: "PS256", kid: "other" })
    .setExpirationTime("1m")
    .sign(otherKey);
  const form = {
    grant_type: "client_credentials",
    client_assertion: assertion,
    client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
  };
  const answer = await send("POST", `${bank.issuers.uae}/token`, {
    body: `${new URLSearchParams(form)}`,
    headers: { "content-type": "application/x-www-form-urlencoded" },
  });
  expect(await operator.explain(answer)).toMatch(
    new RegExp(`Expected .*${privateJwk.kid}.* Arrived .*kid: "other"`),
  );
});

test("a UK signature with a wrong claim shows the claim", async () => {
  const token = await (await thirdParty(bank, "uk", bank.client)).ownToken("payments");
  const claims = {
    "http://openbanking.org.uk/iat": 1,
    "http://openbanking.org.uk/iss": "a",
    "http://openbanking.org.uk/tan": "b",
  };
  const signature = `${base64url({ alg: "RS256", kid: "k", ...claims, crit: Object.keys(claims) })}..AAAA`;
  const answer = await send(
    "POST",
    `${bank.url}/open-banking/v4.0/pisp/domestic-payment-consents`,
    {
      body: {},
      headers: {
        authorization: `Bearer ${token}`,
        "x-idempotency-key": "1",
        "x-jws-signature": signature,
      },
    },
  );
  const page = await operator.explain(answer);
  expect(page).toMatch(/Expected PS256 Arrived "RS256"/);
  expect(page).toContain("Detached signature, decoded");
});

test("a wrong Berlin Group digest shows the right one, and a wrong signature its signing string", async () => {
  const certificate = new X509Certificate(`${bank.strictClient.cert}`);
  const requestId = randomUUID();
  const digest = `SHA-256=${hash("sha256", "{}", "base64")}`;
  const initiate = (given: string) =>
    send("POST", `${bank.url}/v1/payments/sepa-credit-transfers`, {
      body: {},
      headers: {
        "x-api-key": apiKey,
        "x-request-id": requestId,
        digest: given,
        "tpp-signature-certificate": certificate.raw.toString("base64"),
        signature: `keyId="SN=${certificate.serialNumber},CA=x",algorithm="rsa-sha256",headers="digest x-request-id",signature="AAAA"`,
      },
    });
  expect(await operator.explain(await initiate("SHA-256=AAAA"))).toContain(
    `Expected ${digest} Arrived SHA-256=AAAA`,
  );
  expect(await operator.explain(await initiate(digest))).toContain(
    `over: digest: ${digest} x-request-id: ${requestId} Arrived`,
  );
});

test("a wrong Mojaloop signature is explained", async () => {
  const signature = JSON.stringify({
    protectedHeader: base64url({ alg: "RS256" }),
    signature: "AAAA",
  });
  const answer = await send("GET", `${bank.url}/mojaloop/parties/MSISDN/1`, {
    headers: {
      date: new Date().toUTCString(),
      "fspiop-source": clientId,
      "fspiop-signature": signature,
    },
  });
  expect(await operator.explain(answer)).toMatch(/Expected .*registered keys.* Arrived/);
});
