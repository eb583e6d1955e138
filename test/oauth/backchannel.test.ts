import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { addCardholder, addSandboxClient, SCOPE } from "../support/uk.ts";
import { byHand, expectError, hintFor, now } from "./by-hand.ts";

const bank = await useBank();
const [client, other] = [await byHand(bank), await byHand(bank, await addSandboxClient(bank))];

async function scene(identifiers = {}) {
  const customer = await addCardholder(bank, { identifiers });
  return { customer, id: await client.stage(customer) };
}

test("an auth_req_id is pending, then gives tokens once and only to its own client", async () => {
  const { customer, id } = await scene();
  const started = await client.backchannel(id, customer);
  expect(started.body).toMatchObject({ interval: 2, expires_in: 600 });
  expectError(await client.poll(started), "authorization_pending");
  await bank.decide(customer);
  expectError(await other.poll(started), "invalid_grant");
  const answers = await Promise.all(Array.from({ length: 5 }, () => client.poll(started)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400, 400]);
  expectError(await client.poll(started), "invalid_grant");
});

test("a customer who declines rejects the consent", async () => {
  const { customer, id } = await scene();
  const started = await client.backchannel(id, customer);
  await bank.decide(customer, "reject");
  expectError(await client.poll(started), "access_denied");
  expect(await client.status(id)).toBe("Rejected");
});

test("an unanswered request expires, and the consent can be asked for again", async () => {
  const { customer, id } = await scene();
  const started = await client.backchannel(id, customer);
  await bank.advance("PT11M");
  expectError(await client.poll(started), "expired_token");
  expect(await bank.approvals(customer.id)).toEqual([]);
  expect((await client.backchannel(id, customer)).status).toBe(200);
});

test("a new request about a consent takes the place of the one before", async () => {
  const { customer, id } = await scene();
  const first = await client.backchannel(id, customer);
  const second = await client.backchannel(id, customer);
  expect(await bank.approvals(customer.id)).toHaveLength(1);
  await bank.decide(customer);
  expectError(await client.poll(first), "access_denied");
  expect((await client.poll(second)).status).toBe(200);
});

test("an answer that was stored before a crash is the one carried out", async () => {
  const { customer, id } = await scene();
  const started = await client.backchannel(id, customer);
  const [prompt] = await bank.approvals(customer.id);
  await bank.sql(
    `UPDATE payglot.prompts SET verdict = json_build_object('outcome', 'approved', 'customerId', $2::text,
       'accountIds', ARRAY(SELECT id FROM payglot.accounts WHERE customer_id = $2)) WHERE id = $1`,
    [prompt.id, customer.id],
  );
  await bank.decide(customer, "reject");
  expect([await client.status(id), (await client.poll(started)).status]).toEqual([
    "Authorised",
    200,
  ]);
});

test("of opposite answers at the same moment, client and consent follow the same one", async () => {
  for (let round = 0; round < 6; round += 1) {
    const { customer, id } = await scene();
    const started = await client.backchannel(id, customer);
    const [approval] = await bank.approvals(customer.id);
    const decisions =
      round % 2 ? ["approve", "reject", "approve"] : ["reject", "approve", "reject"];
    const answers = await Promise.all(
      decisions.map((decision) =>
        bank.admin("POST", `/sandbox/approvals/${approval.id}`, { decision }),
      ),
    );
    const told = new Set(
      answers.filter(({ status }) => status === 200).map(({ body }) => body.status),
    );
    const result = [...told, await client.status(id), (await client.poll(started)).body.error];
    expect([
      ["approved", "Authorised", undefined],
      ["declined", "Rejected", "access_denied"],
    ]).toContainEqual(result);
  }
});

test.each([
  ["email", { emailaddress: "dana@mail.example" }, { email: "dana@mail.example" }],
  ["phone_number", { msisdn: "+447700900123" }, { phone_number: "00447700900123" }],
])("a hint token may name the customer by %s", async (_, identifiers, hint) => {
  const { customer, id } = await scene(identifiers);
  await client.backchannel(id, customer, { login_hint_token: hintFor(hint) });
  expect(await bank.approvals(customer.id)).toMatchObject([{ subjectId: id }]);
});

test("an earlier ID token names the customer, for its own client only", async () => {
  const customer = await addCardholder(bank);
  const { id, tokens } = await client.grant(customer);
  const hint = { login_hint_token: undefined, id_token_hint: tokens.id_token };
  expectError(
    await other.backchannel(await other.stage(customer), customer, hint),
    "invalid_request",
    /id_token_hint/,
  );
  const started = await client.backchannel(id, customer, hint);
  await bank.decide(customer);
  expect((await client.poll(started)).status).toBe(200);
});

test("a customer who cannot agree is answered like nobody", async () => {
  const { id } = await scene();
  const stranger = await client.backchannel(id, await addCardholder(bank));
  expectError(stranger, "unknown_user_id");
  expect((await client.backchannel(id, { id: "nobody" })).body).toEqual(stranger.body);
});

test.each([
  ["two hints", { login_hint: "someone" }, "invalid_request", /only one of/],
  ["no hint", { login_hint_token: undefined }, "invalid_request", /missing one of/],
  ["a hint that is no JWT", { login_hint_token: "text" }, "invalid_request", /must be a JWT/],
  [
    "a hint of an unsupported kind",
    { login_hint_token: hintFor({ ephemeral_sub: "1" }) },
    "invalid_request",
    /sub, email or phone_number/,
  ],
  [
    "an expired hint",
    { login_hint_token: hintFor({ sub: "a", exp: 1 }) },
    "expired_login_hint_token",
    /./,
  ],
  [
    "no consent",
    { "openbanking-intent-id": undefined },
    "invalid_request",
    /must name one consent/,
  ],
  ["no jti", { jti: undefined }, "invalid_request", /jti/],
  ["a wrong aud", { aud: "https://bank.example" }, "invalid_request", /claims are invalid/],
  ["a life of over an hour", { exp: now() + 7200 }, "invalid_request", /at most 60 minutes/],
  ["a line break in its message", { binding_message: "a\nb" }, "invalid_binding_message", /./],
  [
    "a ping and no address for it",
    { client_notification_token: "abc" },
    "invalid_request",
    /backchannelNotificationUrl/,
  ],
])("a request with %s is refused", async (_, claims, error, why) => {
  const { customer, id } = await scene();
  expectError(await client.backchannel(id, customer, claims), error, why);
  expect((await client.backchannel(id, customer)).status).toBe(200);
});

test.each(["none", "HS256", "RS256"])("a request signed with %s is refused", async (alg) => {
  const { customer, id } = await scene();
  expectError(await client.backchannel(id, customer, {}, { alg }), "invalid_request", /alg/);
});

test("a request must be signed, fresh and about the client's own consent", async () => {
  const { customer, id } = await scene();
  const plain = { scope: `openid ${SCOPE}`, login_hint: customer.id, "openbanking-intent-id": id };
  expectError(await client.post("/bc-authorize", plain), "invalid_request", /request object/i);
  expectError(
    await client.post("/bc-authorize", { ...plain, jti: "1", exp: `${now() + 60}` }),
    "invalid_request",
    /request object/i,
  );
  expectError(await other.backchannel(id, customer), "invalid_request", /matches no consent/);
  const jti = randomUUID();
  await client.backchannel(id, customer, { jti });
  await bank.decide(customer);
  expectError(await client.backchannel(id, customer, { jti }), "invalid_request", /used already/);
});
