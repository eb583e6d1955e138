import * as openid from "openid-client";
import { expect, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { playCustomer, thirdParty } from "../support/oauth.ts";
import { PASSWORD } from "../support/operator.ts";
import { errorOf, hrefOf, payment, REDIRECT, useScene } from "./scene.ts";

const { bank, tpp, addPerson, addTpp, addCompany, balance, inDays } = await useScene();
const DECOUPLED = { "tpp-decoupled-preferred": "true" };
const order = { psuIpAddress: "192.0.2.1", redirectUri: "https://tpp.example/callback" };

async function strictClient(berlin: object) {
  const { body: client } = await bank.admin("POST", "/sandbox/clients", { strict: true, berlin });
  return new BerlinClient({
    ...client,
    url: bank.tlsUrl,
    caCert: bank.caCert,
    issuer: bank.issuers.berlin,
  });
}

test.each([
  [{}, "EMBEDDED startAuthorisationWithPsuIdentification"],
  [REDIRECT, "REDIRECT scaRedirect"],
  [{ ...REDIRECT, "tpp-explicit-authorisation-preferred": "true" }, "REDIRECT startAuthorisation"],
  [
    { ...REDIRECT, "tpp-redirect-preferred": "false" },
    "EMBEDDED startAuthorisationWithPsuIdentification",
  ],
  [{ ...REDIRECT, ...DECOUPLED }, "DECOUPLED startAuthorisationWithPsuIdentification"],
])("chooses the approach for %j", async (headers, expected) => {
  const { headers: answered, body } = await tpp.initiate(await addPerson(), {}, headers);
  expect(`${answered["aspsp-sca-approach"]} ${Object.keys(body._links)[0]}`).toBe(expected);
});

test("holds a client to its configured approaches, and a redirect to its address", async () => {
  const payer = await addPerson();
  const preferred = { "tpp-redirect-preferred": "true" };
  expect(errorOf(await tpp.initiate(payer, {}, preferred))).toBe("400 FORMAT_ERROR");
  expect(errorOf(await tpp.initiate(payer, {}, { "tpp-redirect-uri": "javascript:1" }))).toBe(
    "400 FORMAT_ERROR",
  );
  const limited = await addTpp({ approaches: ["decoupled"] });
  const made = await limited.initiate(payer, {}, { ...REDIRECT, ...preferred });
  expect(made.headers["aspsp-sca-approach"]).toBe("DECOUPLED");
  expect(errorOf(await limited.challenge(made, payer))).toBe("400 PARAMETER_NOT_SUPPORTED");
});

test.each([
  ["approve", false, "/callback", "finalised", "ACSC"],
  ["reject", false, "/sorry", "failed", "RJCT"],
  ["approve", true, "/sorry", "failed", "RCVD"],
])(
  "a redirect with %s (by a stranger: %s) returns to %s",
  async (decision, isStranger, ...expected) => {
    const payer = await addPerson();
    const made = await tpp.initiate(payer, {}, REDIRECT);
    const customer = isStranger ? await addPerson() : payer;
    const { pathname } = await playCustomer(bank, hrefOf(made, "scaRedirect"), customer, {
      decision,
    });
    expect([pathname, await tpp.scaStatus(made), await tpp.status(made)]).toEqual(expected);
  },
);

test.each([
  ["approve", "finalised", "90.00"],
  ["reject", "failed", "100.00"],
] as const)(
  "a decoupled request that the customer answers with %s is %s",
  async (decision, ...expected) => {
    const payer = await addPerson();
    const made = await tpp.initiate(payer, {}, { ...DECOUPLED, "psu-id": payer.id });
    expect(await tpp.scaStatus(made)).toBe("started");
    await bank.decide(payer, decision);
    expect([await tpp.scaStatus(made), await balance(payer)]).toEqual(expected);
  },
);

test("counts a signatory who is redirected twice only once", async () => {
  const { company, ann } = await addCompany();
  const made = await tpp.initiate(company, {}, REDIRECT);
  const returns: string[] = [];
  for (const _ of [1, 2]) {
    const started = await tpp.follow(made, "startAuthorisation");
    returns.push((await playCustomer(bank, hrefOf(started, "scaRedirect"), ann)).pathname);
  }
  expect([...returns, await tpp.status(made)]).toEqual(["/callback", "/sorry", "PATC"]);
});

test("stock openid-client authorises a payment with the scope PIS:id, and no other client's", async () => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer, {}, REDIRECT);
  const scope = `PIS:${made.body.paymentId}`;
  const other = await thirdParty(bank, "berlin", bank.strictClient);
  await expect(other.begin({ scope })).rejects.toMatchObject({ error: "invalid_scope" });

  const { config } = await thirdParty(bank, "berlin", bank.client);
  const pkceCodeVerifier = openid.randomPKCECodeVerifier();
  const url = openid.buildAuthorizationUrl(config, {
    scope,
    redirect_uri: order.redirectUri,
    code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: "S256",
  });
  const tokens = await openid.authorizationCodeGrant(
    config,
    await playCustomer(bank, url.href, payer),
    { pkceCodeVerifier },
  );
  expect([tokens.scope, await tpp.scaStatus(made), await balance(payer)]).toEqual([
    scope,
    "finalised",
    "90.00",
  ]);
});

test("pays after a redirect only once the client has confirmed with the code", async () => {
  const [client, payer] = [await strictClient({ confirmation: true }), await addPerson()];
  const made = await client.pay(payment(payer), order);
  await expect(client.confirm(made, "https://tpp.example/?code=early")).rejects.toMatchObject({
    status: 409,
  });
  const back = await playCustomer(bank, `${made._links.scaRedirect?.href}`, payer);
  await expect(client.confirm(made, `${back}x`)).rejects.toMatchObject({ status: 401 });
  expect([await client.scaStatus(made), await balance(payer)]).toEqual(["unconfirmed", "100.00"]);
  expect((await client.confirm(made, back.href)).scaStatus).toBe("finalised");
  expect(await balance(payer)).toBe("90.00");
});

test("pays after OAuth only once the client has confirmed with that payment's token", async () => {
  const client = await strictClient({ confirmation: true, approaches: ["oauth"] });
  const payer = await addPerson();
  const authorise = async (scope: string) => {
    const pending = await client.beginAuthorization(scope);
    return client.completeAuthorization(
      pending,
      (await playCustomer(bank, pending.url, payer)).href,
    );
  };
  const [made, other] = [
    await client.pay(payment(payer), order),
    await client.pay(payment(payer), order),
  ];
  const metadata = await fetch(`${made._links.scaOAuth?.href}`);
  expect(await metadata.json()).toMatchObject({ issuer: bank.issuers.berlin });
  const [tokens, wrong] = [
    await authorise(`PIS:${made.paymentId}`),
    await authorise(`PIS:${other.paymentId}`),
  ];
  await expect(client.confirm(made, wrong)).rejects.toMatchObject({ status: 401 });
  expect(await balance(payer)).toBe("100.00");
  await client.confirm(made, tokens);
  expect(await balance(payer)).toBe("90.00");
});

test("authorises a basket and a cancellation with OAuth", async () => {
  const [client, payer] = [await strictClient({ approaches: ["oauth"] }), await addPerson()];
  const dated = await client.pay(
    payment(payer, { requestedExecutionDate: await inDays(5) }),
    order,
  );
  const due = await client.pay(payment(payer), order);
  const { basketId } = await client.createBasket([dated.paymentId, due.paymentId], order);
  await playCustomer(bank, (await client.beginAuthorization(`SBS:${basketId}`)).url, payer);
  await client.cancel(dated);
  await playCustomer(
    bank,
    (await client.beginAuthorization(`Cancel-PIS:${dated.paymentId}`)).url,
    payer,
  );
  expect([(await client.status(dated)).transactionStatus, await balance(payer)]).toEqual([
    "CANC",
    "90.00",
  ]);
});

test("takes only an encrypted password from a client that must send one", async () => {
  const [client, payer] = [
    await strictClient({ requireEncryptedPassword: true }),
    await addPerson(),
  ];
  const made = await client.pay(payment(payer), {
    ...order,
    approach: "embedded",
    psuId: payer.id,
  });
  expect(Object.keys(made._links)).toEqual([
    "startAuthorisationWithEncryptedPsuAuthentication",
    "self",
    "status",
  ]);
  await expect(client.sendPassword(made, PASSWORD, { encrypt: false })).rejects.toMatchObject({
    status: 400,
  });
  await client.sendCode(await client.sendPassword(made, PASSWORD), "123456");
  expect(await balance(payer)).toBe("90.00");
});
