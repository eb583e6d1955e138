import { decodeProtectedHeader, jwtVerify } from "jose";
import { expect, test } from "vitest";
import { generateJwk, publicJwk } from "../../src/security/keys.ts";
import { useBank } from "../support/bank.ts";
import { startReceiver } from "../support/receiver.ts";
import { draftScene, onDemand } from "./fixtures/draft.ts";
import { openEvent } from "./fixtures/events.ts";

const bank = await useBank();
const { tpp, detail, consent } = await draftScene(bank);

const subscribed = (Url: string, IsActive = true) => ({
  Subscription: { Webhook: { Url, IsActive } },
});

test("a consent's events and its payments' arrive in order, signed and encrypted", async () => {
  const receiver = await startReceiver((response) => response.writeHead(202).end());
  const Url = `${receiver.url}/webhook`;
  const { id, pay } = await consent(onDemand(1), {}, subscribed(Url));
  const paid = await pay(10);
  const first = await receiver.next();
  const calls = [first, await receiver.next(), await receiver.next(), await receiver.next()];
  const events = await Promise.all(calls.map(async (call) => (await openEvent(tpp, call)).message));
  const meta = (EventResource: string, type: string) => ({
    EventResource,
    EventType: `UAEOF.Resource.${type}`,
    ConsentId: id,
  });
  expect(events).toMatchObject([
    {
      Data: { ConsentStatus: "AwaitingAuthorization" },
      Links: { Related: [] },
      EventMeta: meta("consents", "Created"),
    },
    { Data: { ConsentStatus: "Authorized" }, EventMeta: meta("consents", "Updated") },
    { Data: paid.data, Links: paid.message.Links, EventMeta: meta("payments", "Created") },
    { Data: { ConsentStatus: "Finished" }, Links: { Related: [paid.message.Links.Self] } },
  ]);
  expect(first).toMatchObject({
    method: "POST",
    path: "/webhook",
    headers: { "content-type": "application/jwt" },
  });
  const token = `${first.headers.authorization}`.replace("Bearer ", "");
  const expected = {
    issuer: tpp.issuer,
    subject: tpp.clientId,
    audience: Url,
    typ: "JOSE",
    requiredClaims: ["jti", "exp", "nbf"],
  };
  expect((await jwtVerify(token, tpp.keys, expected)).protectedHeader.cty).toBe("json");
});

test("PATCH switches the webhook on and off", async () => {
  const receiver = await startReceiver();
  const { id, token, pay } = await consent(onDemand(), {}, subscribed(receiver.url, false));
  for (const [amount, IsActive] of [
    [1, true],
    [2, false],
    [3, true],
  ] as const) {
    const answer = await tpp.call(token, "PATCH", `/payment-consents/${id}`, {
      Subscription: { Webhook: { IsActive } },
    });
    expect(answer.status).toBe(204);
    await pay(amount);
  }
  for (const amount of ["1.00", "3.00"]) {
    expect(
      (await openEvent(tpp, await receiver.next())).message.Data.Instruction.Amount.Amount,
    ).toBe(amount);
  }
  expect(await tpp.consent(id)).toMatchObject(subscribed(receiver.url));
});

test("an event is sent again until it is acknowledged", async () => {
  const statuses = [500, 202];
  const receiver = await startReceiver((response) =>
    response.writeHead(statuses.shift() ?? 202).end(),
  );
  await tpp.push(await detail(onDemand(), {}, subscribed(receiver.url)));
  const refused = await openEvent(tpp, await receiver.next());
  expect((await openEvent(tpp, await receiver.next())).message).toEqual(refused.message);
});

test("a client's encryption key is preferred to its signing key", async () => {
  const [privateJwk, encryption] = await Promise.all([generateJwk("sig"), generateJwk("enc")]);
  const { redirectUris } = bank.client;
  const registered = await bank.addClient({
    redirectUris,
    roles: ["payments"],
    jwks: { keys: [privateJwk, encryption].map(publicJwk) },
  });
  const scene = await draftScene(bank, { ...registered, redirectUris, privateJwk });
  const receiver = await startReceiver();
  await scene.tpp.push(await scene.detail(onDemand(), {}, subscribed(receiver.url)));
  const call = await receiver.next();
  expect(decodeProtectedHeader(call.text)).toMatchObject({
    kid: encryption.kid,
    alg: "RSA-OAEP-256",
    enc: "A256GCM",
  });
  expect((await openEvent(scene.tpp, call, encryption)).message.EventMeta.EventResource).toBe(
    "consents",
  );
});

test("PAR refuses a webhook address that is not HTTP", async () => {
  expect(await tpp.refusalOf(await detail(onDemand(), {}, subscribed("not a URL")))).toContain(
    "Subscription.Webhook.Url",
  );
});
