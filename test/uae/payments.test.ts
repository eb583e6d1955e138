import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { expect, onTestFinished, test, vi } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { createDatabase } from "../support/database.ts";
import { account, DRAFT, draftScene, onDemand } from "./fixtures/draft.ts";
import { addHolder, aed, newIban, uaeTpp } from "./fixtures/tpp.ts";

const bank = await useBank({ rails: "reported" });
const { tpp, payer, consent } = await draftScene(bank);
const shared = await consent(onDemand(100));
const message = shared.message(1);

const elsewhere = () => ({ Initiation: { CreditorAccount: account({ iban: newIban() }) } });

test.each([
  ["debtor_settled", "AcceptedSettlementCompleted"],
  ["creditor_credited", "AcceptedCreditSettlementCompleted"],
  ["not_posted", "AcceptedWithoutPosting"],
])("a payment to another bank is Pending until the rails report %s", async (outcome, status) => {
  const { pay, read, token } = await consent(onDemand(1), elsewhere());
  const { data } = await pay(10);
  expect([data.PaymentStatus, (await read()).ConsentStatus]).toEqual(["Pending", "Authorized"]);
  await bank.admin("POST", `/admin/rails/payments/${data.PaymentId}`, { outcome });
  expect((await tpp.call(token, "GET", `/payments/${data.PaymentId}`)).data.PaymentStatus).toBe(
    status,
  );
  expect((await read()).ConsentStatus).toBe("Finished");
});

test("a payment that the rails reject says why, and gives its allowance back", async () => {
  const { pay, token } = await consent(onDemand(1), elsewhere());
  const { PaymentId } = (await pay(10)).data;
  expect((await pay(10)).status).toBe(400);
  await bank.admin("POST", `/admin/rails/payments/${PaymentId}`, { outcome: "rejected" });
  expect((await tpp.call(token, "GET", `/payments/${PaymentId}`)).data).toMatchObject({
    PaymentStatus: "Rejected",
    PaymentStatusDetail: {
      Reason: { Code: "MS03", Detail: expect.any(String) },
      Message: expect.stringContaining("rails"),
    },
  });
  expect((await pay(10)).status).toBe(201);
});

test("a payment without funds is created as Rejected and uses no allowance", async () => {
  const { pay } = await consent(onDemand(1), {}, {}, await addHolder(bank, { balance: "5" }));
  const { status, data } = await pay(6);
  expect([status, data.PaymentStatus, data.PaymentStatusDetail.Reason.Code]).toEqual([
    201,
    "Rejected",
    "AM04",
  ]);
  expect((await pay(5)).data.PaymentStatus).toBe("AcceptedCreditSettlementCompleted");
});

test("one key makes one payment, however often its message is signed again", async () => {
  const key = randomUUID();
  const before = Number((await bank.account(payer)).balance);
  const reordered = { Data: Object.fromEntries(Object.entries(message.Data).reverse()) };
  const answers = await Promise.all(
    [message, reordered, message].map((each) => tpp.post(shared.token, each, key)),
  );
  expect(answers.map(({ status }) => status)).toEqual([201, 201, 201]);
  expect(new Set(answers.map(({ data }) => data.PaymentId)).size).toBe(1);
  expect((await tpp.post(shared.token, shared.message(2), key)).error.Path).toBe(
    "x-idempotency-key",
  );
  expect(Number((await bank.account(payer)).balance)).toBe(before - 1);

  const head = (sought: string) =>
    tpp.call(shared.token, "HEAD", "/payments", undefined, { "x-idempotency-key": sought });
  expect(await head(key)).toMatchObject({
    status: 204,
    headers: { location: answers[0]?.headers.location },
  });
  expect((await head(randomUUID())).status).toBe(404);
});

const now = Math.floor(Date.now() / 1000);
const signed = (claims: object, header = {}) => tpp.sign({ message, ...claims }, header);
const withData = (fields: object) => signed({ message: { Data: { ...message.Data, ...fields } } });
const stranger = new SignJWT({ message })
  .setProtectedHeader({ alg: "PS256", kid: tpp.signingKey.kid })
  .sign((await generateKeyPair("PS256")).privateKey);

test.each<[string, string | Promise<string>, object, number, string, string]>([
  [
    "no key",
    signed({}),
    { "x-idempotency-key": undefined },
    400,
    "Resource.InvalidFormat",
    "x-idempotency-key",
  ],
  [
    "no token",
    signed({}),
    { authorization: undefined },
    401,
    "AccessToken.Unauthorized",
    "Authorization",
  ],
  [
    "the client's own token",
    signed({}),
    { authorization: `Bearer ${tpp.own}` },
    403,
    "AccessToken.InvalidScope",
    "Authorization",
  ],
  [
    "another consent",
    withData({ ConsentId: randomUUID() }),
    {},
    403,
    "AccessToken.InvalidScope",
    "Authorization",
  ],
  [
    "a JSON body",
    JSON.stringify(message),
    { "content-type": "application/json" },
    415,
    "GenericError",
    "Content-Type",
  ],
  ["an Accept of XML", signed({}), { accept: "text/xml" }, 406, "GenericError", "Accept"],
  ["no JWT", "text", {}, 400, "JWS.Malformed", "body"],
  ["an oversized body", "a".repeat(1024 * 1024 + 1), {}, 400, "Body.InvalidFormat", "body"],
  ["no signature", new UnsecuredJWT({ message }).encode(), {}, 400, "JWS.InvalidHeader", "body"],
  ["an unknown kid", signed({}, { kid: "other" }), {}, 400, "JWS.InvalidHeader", "body"],
  ["another key's signature", stranger, {}, 400, "JWS.InvalidSignature", "body"],
  ["another issuer", signed({ iss: "other" }), {}, 400, "JWS.InvalidClaim", "iss"],
  ["another audience", signed({ aud: "other" }), {}, 400, "JWS.InvalidClaim", "aud"],
  ["a past exp", signed({ exp: 0.5 }), {}, 400, "JWS.InvalidClaim", "exp"],
  ["a future nbf", signed({ nbf: now + 3600 }), {}, 400, "JWS.InvalidClaim", "nbf"],
  ["no message", signed({ message: undefined }), {}, 400, "JWS.InvalidClaim", "message"],
  [
    "a third decimal",
    withData({ Instruction: { Amount: aed("1.001") } }),
    {},
    400,
    "Body.InvalidFormat",
    "Data.Instruction.Amount.Amount",
  ],
  [
    "a NUL",
    withData({ PayerReference: "a\0" }),
    {},
    400,
    "Body.InvalidFormat",
    "message.Data.PayerReference",
  ],
])("a payment with %s gets a signed error", async (_name, body, headers, status, code, Path) => {
  const answer = await tpp.call(shared.token, "POST", "/payments", await body, {
    "x-idempotency-key": randomUUID(),
    ...headers,
  });
  expect([answer.status, answer.claims.message.Errors]).toMatchObject([
    status,
    [{ Code: `UAEOF.${code}`, Path }],
  ]);
  expect(answer.headers["x-fapi-interaction-id"]).toBeDefined();
});

test("an unknown path or method gets a signed error", async () => {
  expect((await tpp.call(tpp.own, "GET", "/nothing")).claims.message.Errors[0].Code).toBe(
    "UAEOF.Resource.InvalidResourceId",
  );
  expect((await tpp.call(tpp.own, "DELETE", `/payment-consents/${shared.id}`)).status).toBe(405);
});

test("an expired token gets the error of section 4.1.2", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 2 * 3_600_000 });
  onTestFinished(() => void vi.useRealTimers());
  expect(
    (await tpp.call(shared.token, "GET", `/payment-consents/${shared.id}`)).claims,
  ).toMatchObject({
    aud: [tpp.clientId],
    message: {
      Errors: [
        { Code: "UAEOF.AccessToken.Unauthorized", Message: "max_age_exceeded: Token has expired" },
      ],
    },
  });
});

test("an answer is JSON for a client that prefers it", async () => {
  const path = `/payments/${(await shared.pay(1)).data.PaymentId}`;
  const { message: expected } = await tpp.call(tpp.own, "GET", path);
  for (const headers of [
    { accept: "application/jwt;q=0.5, application/json" },
    { accept: "*/*", "content-type": "application/json" },
  ]) {
    expect((await tpp.call(tpp.own, "GET", path, undefined, headers)).body).toEqual(expected);
  }
});

test("a payment and its consent are unknown to other clients and to other consents' tokens", async () => {
  const paths = [
    `/payments/${(await shared.pay(1)).data.PaymentId}`,
    `/payment-consents/${shared.id}`,
  ];
  const [other, { token }] = await Promise.all([uaeTpp(bank, DRAFT, bank.strictClient), consent()]);
  for (const path of paths) {
    expect((await other.call(other.own, "GET", path)).status).toBe(404);
    expect((await tpp.call(token, "GET", path)).status).toBe(404);
  }
});

test("a future-dated payment runs on its date after a restart, with the charges that were agreed", async () => {
  const database = await createDatabase();
  const start = async (fixed: number) => {
    const tariff = join(bank.data, "tariff.json");
    await writeFile(tariff, JSON.stringify({ fees: [{ product: "uae", fixed, taxPercent: 5 }] }));
    return startBank({ databaseUrl: database.url, data: join(bank.data, "second"), tariff });
  };
  let server = await start(2);
  onTestFinished(() => server.stop().finally(database.drop));
  const scene = await draftScene(server);
  const RequestedExecutionDateTime = new Date(Date.now() + 72 * 3_600_000).toISOString();
  const dated = await scene.consent({
    SinglePayment: {
      Type: "UAEOF.SingleFutureDatedPayment",
      Amount: aed(50),
      RequestedExecutionDateTime,
    },
  });
  const later = await scene.consent();
  const DebtorCharges = [
    { Type: "Fees", Amount: aed(2) },
    { Type: "VAT", Amount: aed(0.1) },
  ];
  expect((await dated.pay(50)).data).toMatchObject({ PaymentStatus: "Pending", DebtorCharges });

  await server.stop();
  server = await start(9);
  await server.advance("P2DT23H");
  expect((await server.account(scene.payer)).balance).toBe("100000.00");
  await server.advance("PT2H");
  expect((await server.account(scene.payer)).balance).toBe("99947.90");
  const again = await uaeTpp(server, DRAFT);
  expect((await again.consent(dated.id)).Data.ConsentStatus).toBe("Finished");
  expect((await again.post(later.token, later.message(1))).data.DebtorCharges).toEqual(
    DebtorCharges,
  );
  await server.expectBooksToBalance();
});
