import { UnsecuredJWT } from "jose";
import * as openid from "openid-client";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { startReceiver } from "../support/receiver.ts";
import {
  addCardholder,
  addSandboxClient,
  type CardIssuer,
  cardIssuer,
  intent,
} from "../support/uk.ts";

const bank = await useBank();

async function askOnOtherDevice(issuer: CardIssuer, id: string, sub: string, more = {}) {
  const parameters = {
    ...intent(id),
    login_hint_token: new UnsecuredJWT({ sub }).encode(),
    ...more,
  };
  const signed = await openid.buildAuthorizationUrlWithJAR(
    issuer.config,
    parameters,
    issuer.signingKey,
  );
  return openid.initiateBackchannelAuthentication(issuer.config, signed.searchParams);
}

const collect = (issuer: CardIssuer, started: openid.BackchannelAuthenticationResponse) =>
  openid.pollBackchannelAuthenticationGrant(issuer.config, { ...started, interval: 0 });

test.each([
  ["strictClient", "private_key_jwt", true],
  ["strictClient", "tls_client_auth", true],
  ["client", "private_key_jwt", false],
] as const)("%s with %s confirms funds after either flow", async (who, authentication, hybrid) => {
  const issuer = await cardIssuer(bank, bank[who], { authentication, hybrid });
  const customer = await addCardholder(bank);
  const redirected = await issuer.grant(customer);
  const id = await issuer.stage(customer);
  const started = await askOnOtherDevice(issuer, id, customer.id);
  await bank.decide(customer);

  for (const each of [redirected, { id, tokens: await collect(issuer, started) }]) {
    expect(each.tokens.claims()).toMatchObject({
      sub: customer.id,
      openbanking_intent_id: each.id,
      acr: "urn:openbanking:psd2:sca",
    });
    const answer = await issuer.confirm({ id: each.id, token: each.tokens.access_token });
    expect(answer).toMatchObject({ status: 201, body: { Data: { FundsAvailable: true } } });
  }
});

test("a request need not be pushed", async () => {
  const issuer = await cardIssuer(bank);
  const customer = await addCardholder(bank);
  const id = await issuer.stage(customer);
  const { url, checks } = await issuer.begin(intent(id), { push: false });
  const back = await playCustomer(bank, url, customer);
  const { access_token: token } = await openid.authorizationCodeGrant(issuer.config, back, checks);
  expect((await issuer.confirm({ id, token })).status).toBe(201);
});

test("a strict client may take its code in a signed response (JARM)", async () => {
  const issuer = await cardIssuer(bank, bank.strictClient, {});
  openid.useJwtResponseMode(issuer.config);
  expect((await issuer.confirm(await issuer.grant(await addCardholder(bank)))).status).toBe(201);
});

test("an issuer that asks for it is called back when the customer has answered", async () => {
  const receiver = await startReceiver();
  const client = await addSandboxClient(bank, { backchannelNotificationUrl: receiver.url });
  const issuer = await cardIssuer(bank, client);
  const customer = await addCardholder(bank);
  const id = await issuer.stage(customer);
  const started = await askOnOtherDevice(issuer, id, customer.id, {
    client_notification_token: "ping-me",
  });
  await bank.decide(customer);

  const { headers, body } = await receiver.next();
  expect([headers.authorization, body]).toEqual([
    "Bearer ping-me",
    { auth_req_id: started.auth_req_id },
  ]);
  const { access_token: token } = await collect(issuer, started);
  expect((await issuer.confirm({ id, token })).status).toBe(201);
});
