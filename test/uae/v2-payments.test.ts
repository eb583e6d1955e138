import { randomUUID } from "node:crypto";
import { generateKeyPair } from "jose";
import * as openid from "openid-client";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { startReceiver } from "../support/receiver.ts";
import { hasSpecs } from "../support/specs.ts";
import { visitor } from "../web/visitor.ts";
import { DRAFT } from "./fixtures/draft.ts";
import { openEvent } from "./fixtures/events.ts";
import { addHolder, aed, newIban, uaeTpp } from "./fixtures/tpp.ts";
import { creditor, onDemand, published, single, v2Scene } from "./fixtures/v2.ts";

const bank = await useBank();
const { tpp, payer, gym, check, encrypt, seal, detail, grant, consent } = await v2Scene(bank);

const get = (operation: string, path: string, headers = {}, token = tpp.own) =>
  check("GET", operation, tpp.call(token, "GET", path, undefined, headers));
const patch = (id: string, message: object) =>
  check(
    "PATCH",
    "/payment-consents/{ConsentId}",
    tpp.call(tpp.own, "PATCH", `/payment-consents/${id}`, message),
  );

test.each(["client", "strictClient"] as const)(
  "the %s makes a single payment with encrypted personal information",
  async (name) => {
    const { tpp, payer, gym, check, detail, grant } = await v2Scene(bank, bank[name]);
    const DebtorAccount = { SchemeName: "IBAN", Identification: payer.iban };
    const { pay, read, token } = await grant(
      await detail(single(), {}, { DebtorAccount, Creditor: [creditor(gym)] }),
    );
    expect((await read()).Status).toBe("Authorized");
    const paid = await pay(50, {
      Initiation: creditor(gym),
      Risk: { TransactionIndicators: { Channel: "Web" } },
    });
    expect([paid.status, paid.data.Status]).toEqual([201, "AcceptedCreditSettlementCompleted"]);
    const again = await check(
      "GET",
      "/payments/{PaymentId}",
      tpp.call(token, "GET", `${paid.headers.location}`),
    );
    expect(again.message).toEqual(paid.message);
    expect(paid.message.Links.Self).toBe(tpp.url + paid.headers.location);
    const after = await read();
    expect(after).toMatchObject({
      Status: "Consumed",
      PaymentConsumption: { CumulativeValueOfPayments: aed(50) },
    });
    expect(JSON.stringify([after, paid.message])).not.toMatch(/AE\d{21}|Desert/);
    expect((await bank.account(gym)).balance).toBe("100050.00");
  },
);

test.skipIf(!hasSpecs)(
  "the token responses have the published shape, with the consent",
  async () => {
    const pushed = await tpp.push(await detail());
    const first = await tpp.redeem(pushed, await playCustomer(bank, pushed.url, payer));
    expect(first.authorization_details).toMatchObject([
      { consent: { Data: { Status: "Authorized" } } },
    ]);
    // openid-client writes the token type in lower case.
    const spec = published("authorization-endpoints");
    spec?.expectSchema("AEAuthorizationCodeGrantTokenResponseProperties", {
      ...first,
      token_type: "Bearer",
    });
    const renewed = await openid.refreshTokenGrant(tpp.config, `${first.refresh_token}`);
    spec?.expectSchema(
      "AEAuthorizationEndpointsV21.AELodgedAuthorizationDetailsTypes",
      renewed.authorization_details?.[0],
    );
  },
);

test.skipIf(!hasSpecs)(
  "a request with every published parameter gets the published answers",
  async () => {
    const spec = published("authorization-endpoints");
    const answers = new Map<string, unknown>();
    const { config, begin, ownToken } = await uaeTpp(bank, "v2.1");
    config[openid.customFetch] = async (url, init) => {
      const response = await fetch(url, init);
      answers.set(url.slice(tpp.issuer.length), await response.clone().json());
      return response;
    };
    const asked = await detail(single(), {
      IsSingleAuthorization: true,
      Permissions: ["ReadAccountsBasic", "ReadBalances"],
      DebtorReference: "Gym",
      CreditorReference: "Member 1042",
      SponsoredTPPInformation: { Name: "Small Shop", Identification: "SS-1" },
    });
    spec?.expectSchema(
      "AEBankServiceInitiationRichAuthorizationRequestsV21.AEBankServiceInitiationAuthorizationDetailsProperties",
      asked,
    );
    const pushed = await begin({
      scope: "openid payments",
      authorization_details: JSON.stringify([asked]),
      max_age: "3600",
      login_hint: await seal({ Type: "EmiratesID", Identification: "784-0000-0000000-0" }),
    });
    spec?.expectSchema(
      "AEPushedAuthorizationRequests.AEPushedAuthorizationResponseBody",
      answers.get("/par"),
    );
    await openid.authorizationCodeGrant(
      config,
      await playCustomer(bank, pushed.url, payer),
      pushed.checks,
    );
    spec?.expectSchema("AEAuthorizationCodeGrantTokenResponseProperties", answers.get("/token"));
    await ownToken("payments");
    spec?.expectSchema("AEClientCredentialsGrantTokenResponseProperties", answers.get("/token"));
  },
);

test("a wrong media type gets its status without a body", async () => {
  const { token, message } = await consent();
  const post = async (headers: Record<string, string>) =>
    check(
      "POST",
      "/payments",
      tpp.call(token, "POST", "/payments", await message(1), {
        "x-idempotency-key": randomUUID(),
        ...headers,
      }),
    );
  expect([
    await post({ accept: "text/html" }),
    await post({ "content-type": "application/json" }),
  ]).toMatchObject([
    { status: 406, text: "" },
    { status: 415, text: "" },
  ]);
});

test("a creditor's name may be empty in one language", async () => {
  const CreditorAccount = { ...creditor(gym).CreditorAccount, Name: { en: "Desert Gym", ar: "" } };
  const { pay } = await consent(single(), {}, { Creditor: [{ CreditorAccount }] });
  expect((await pay(50, { Initiation: { CreditorAccount } })).status).toBe(201);
});

test("PAR needs PKCE", async () => {
  const authorization_details = JSON.stringify([await detail()]);
  await expect(
    tpp.begin({
      scope: "payments",
      authorization_details,
      code_challenge: "",
      code_challenge_method: "",
    }),
  ).rejects.toMatchObject({
    error_description: expect.stringContaining("code_challenge"),
  });
});

test("personal information must be signed by the client and encrypted to the bank", async () => {
  const { token, message } = await consent();
  const { Data } = await message(1);
  const signed = await tpp.sign({ Initiation: creditor(gym) });
  const other = await uaeTpp(bank, "v2.1", bank.strictClient);
  const cases: [unknown, string][] = [
    [{ Initiation: creditor(gym) }, "Body.InvalidFormat"],
    [signed, "Body.InvalidFormat"],
    [await encrypt(signed, { kid: "other" }), "JWE.InvalidHeader"],
    [
      await encrypt(signed, {}, (await generateKeyPair("RSA-OAEP-256")).publicKey),
      "JWE.DecryptionError",
    ],
    [await encrypt("{}"), "JWS.Malformed"],
    [await encrypt(await other.sign({})), "JWS.InvalidHeader"],
    [await seal({ Initiation: creditor({ iban: "AE00" }) }), "Body.InvalidFormat"],
  ];
  for (const [PersonalIdentifiableInformation, Code] of cases) {
    const answer = await check(
      "POST",
      "/payments",
      tpp.post(token, { Data: { ...Data, PersonalIdentifiableInformation } }),
    );
    expect(answer.error).toMatchObject({
      Code,
      Path: expect.stringContaining("PersonalIdentifiableInformation"),
    });
  }
});

test("a payment goes only to a creditor of the consent, unless the consent names none", async () => {
  const [first, second, third] = [1, 2, 3].map(() => ({
    Initiation: creditor({ iban: newIban() }),
  }));
  const listed = await consent(onDemand, {}, { Creditor: [first?.Initiation, second?.Initiation] });
  expect((await listed.pay(1, second)).data.Status).toBe("AcceptedSettlementCompleted");
  expect((await listed.pay(1, third)).error.Message).toContain("another creditor");
  expect((await listed.pay(1)).error.Path).toBe("PersonalIdentifiableInformation.Initiation");
  expect((await (await consent(onDemand, {}, {})).pay(1, third)).status).toBe(201);
});

test("under delegated authentication each payment must show two passed factors", async () => {
  const { pay } = await consent({ IsDelegatedAuthentication: true, ConsentSchedule: {} });
  const passed = {
    ChallengeOutcome: "Pass",
    PossessionFactor: { IsUsed: true },
    InherenceFactor: { IsUsed: true },
  };
  const proof = (change: object) => ({
    Risk: { DebtorIndicators: { Authentication: { ...passed, ...change } } },
  });
  for (const lacking of [
    undefined,
    proof({ ChallengeOutcome: "Fail" }),
    proof({ InherenceFactor: { IsUsed: false } }),
  ]) {
    expect((await pay(5000, lacking)).error.Code).toBe("Consent.FailsControlParameters");
  }
  expect((await pay(5000, proof({}))).data.Status).toBe("AcceptedCreditSettlementCompleted");
});

test("a key gives the same payment when its message is encrypted again, and finds it", async () => {
  const { pay } = await consent();
  const [key, information] = [randomUUID(), { Initiation: creditor(gym) }];
  const first = await pay(1, information, key);
  expect((await pay(1, information, key)).data).toEqual(first.data);
  expect((await pay(1, { Initiation: creditor({ iban: newIban() }) }, key)).status).toBe(409);
  expect(
    (await get("/payments", "/payments", { "x-idempotency-key": key })).message.Links.Self,
  ).toBe(first.message.Links.Self);
  expect((await get("/payments", "/payments", { "x-idempotency-key": randomUUID() })).status).toBe(
    400,
  );
  expect((await pay(1, information, "k".repeat(41))).error.Path).toBe("x-idempotency-key");
});

test("a payment without funds is Rejected with a reason code", async () => {
  const { pay } = await grant(await detail(), await addHolder(bank, { balance: "1" }));
  expect((await pay(2)).data).toMatchObject({
    Status: "Rejected",
    RejectReasonCode: [{ Code: "LFI.AM04" }],
  });
});

test("consents are listed by their base consent, to their own client only", async () => {
  const { id } = await consent();
  const renewal = await consent(onDemand, { BaseConsentId: id });
  const path = `/payment-consents?baseConsentId=${id}`;
  const { message } = await get("/payment-consents", path);
  expect(message).toMatchObject([
    { Data: { ConsentId: id } },
    { Data: { ConsentId: renewal.id, BaseConsentId: id } },
  ]);
  expect((await get("/payment-consents", "/payment-consents")).error.Path).toBe("baseConsentId");
  expect(await tpp.refusalOf(await detail(onDemand, { BaseConsentId: renewal.id }))).toContain(
    "BaseConsentId",
  );
  const other = await v2Scene(bank, bank.strictClient);
  expect((await other.tpp.call(other.tpp.own, "GET", path)).message).toEqual([]);
  expect(await other.tpp.refusalOf(await other.detail(onDemand, { BaseConsentId: id }))).toContain(
    "BaseConsentId",
  );
});

test("a revoked consent says who revoked it, and its token gets a 401 without a body", async () => {
  const { id, pay, read } = await consent();
  const revocation = { Data: { Status: "Revoked", RevokedBy: "TPP.InitiatedByUser" } };
  expect([(await patch(id, revocation)).status, (await patch(id, revocation)).status]).toEqual([
    204, 204,
  ]);
  expect(await read()).toMatchObject(revocation.Data);
  expect(await pay(1)).toMatchObject({ status: 401, text: "" });
  expect((await patch(randomUUID(), revocation)).status).toBe(400);
  const used = await consent(single());
  await used.pay(50);
  expect((await patch(used.id, revocation)).error.Code).toBe("Consent.Invalid");
});

test("a consent that its customer withdraws at the bank says so, also in its event", async () => {
  const [receiver, customer] = [await startReceiver(), await addHolder(bank)];
  const { id, read } = await grant(await detail(), customer);
  await patch(id, { Subscription: { Webhook: { Url: receiver.url } } });
  const { go, signIn } = visitor(bank);
  const { text } = await signIn(customer, "/customer/consents");
  await go(`${/\/customer\/consents\/[\w-]+/.exec(text)}`, {});
  const revocation = { Status: "Revoked", RevokedBy: "LFI.InitiatedByUser" };
  expect(await read()).toMatchObject(revocation);
  expect((await openEvent(tpp, await receiver.next())).message.Data).toMatchObject(revocation);
});

test("refund details need the permission and the customer's agreement", async () => {
  const refund = (id: string) =>
    get("/payment-consents/{ConsentId}/refund", `/payment-consents/${id}/refund`);
  const asked = await detail(
    single(),
    { Permissions: ["ReadRefundAccount"] },
    { Creditor: [creditor(gym)] },
  );
  await (await grant(asked)).pay(50);
  expect((await refund(asked.consent.ConsentId)).data.RefundAccount).toEqual({
    SchemeName: "IBAN",
    Identification: payer.iban,
    Name: { en: payer.name },
  });
  expect((await refund((await consent()).id)).status).toBe(403);
  const waiting = await detail(single(), { Permissions: ["ReadRefundAccount"] });
  await tpp.push(waiting);
  expect((await refund(waiting.consent.ConsentId)).status).toBe(400);
  expect((await refund(randomUUID())).status).toBe(404);

  const leaver = await addHolder(bank);
  const { id } = await grant(
    await detail(single(), { Permissions: ["ReadRefundAccount"] }),
    leaver,
  );
  await bank.admin("PATCH", `/admin/accounts/iban/${leaver.iban}`, { state: "closed" });
  expect((await refund(id)).error.Code).toBe("Consent.PermanentAccountAccessFailure");
});

test("several signatories approve by the deadline, unless a single authorization is asked for", async () => {
  const second = await addHolder(bank);
  const { iban } = await addHolder(bank, {
    signatories: [payer.id, second.id],
    approvalsRequired: 2,
  });
  const parties = {
    DebtorAccount: { SchemeName: "IBAN", Identification: iban },
    Creditor: [creditor(gym)],
  };
  const AuthorizationExpirationDateTime = new Date(
    (await bank.now()).getTime() + 3_600_000,
  ).toISOString();
  const { pay, read } = await consent(onDemand, { AuthorizationExpirationDateTime }, parties);
  expect((await pay(1)).error.Code).toBe("Consent.Invalid");
  await bank.advance("PT1H");
  expect((await read()).Status).toBe("Expired");
  await expect(consent(onDemand, { IsSingleAuthorization: true }, parties)).rejects.toMatchObject({
    error: "access_denied",
  });
});

test("a consent belongs to its version", async () => {
  const { id, token, message } = await consent();
  const draft = await uaeTpp(bank, DRAFT);
  expect((await draft.call(draft.own, "GET", `/payment-consents/${id}`)).status).toBe(404);
  expect((await draft.post(token, await message(1))).status).toBe(403);
});

test("events have the shape of the published webhook template", async () => {
  const receiver = await startReceiver();
  const subscription = { Webhook: { Url: receiver.url, IsActive: true } };
  const { pay } = await grant(Object.assign(await detail(single()), { subscription }));
  await pay(50);
  const spec = published("webhook-template");
  for (const [Status, EventType] of [
    ["AwaitingAuthorization", "Resource.Created"],
    ["Authorized", "Resource.Updated"],
    ["AcceptedCreditSettlementCompleted", "Resource.Created"],
    ["Consumed", "Resource.Updated"],
  ]) {
    const call = await receiver.next();
    const claims = await openEvent(tpp, call);
    expect(call.headers["content-type"]).toBe("application/jwe");
    expect(claims.message).toMatchObject({ Data: { Status }, Meta: { EventType } });
    spec?.expectSchema("AEWebhookEventSigned", claims);
    spec?.expectSchema(
      `AEWebhook${claims.message.Data.PaymentId ? "PaymentInitiation" : "Consented"}EventProperties`,
      claims.message,
    );
  }
});
