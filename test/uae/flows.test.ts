import { randomUUID } from "node:crypto";
import * as openid from "openid-client";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { playCustomer, thirdParty } from "../support/oauth.ts";
import { account, DRAFT, draftScene, onDemand } from "./fixtures/draft.ts";
import { addHolder, aed, newIban } from "./fixtures/tpp.ts";

const bank = await useBank();
const { tpp, payer, gym, detail, consent } = await draftScene(bank);

const asBank = (
  id: string,
  action: string,
  form: Record<string, string> = {},
  token = bank.adminToken,
) =>
  send("POST", `${bank.url}/auth/${id}/rp/${action}`, {
    body: `${new URLSearchParams(form)}`,
    headers: {
      authorization: `Bearer ${token}`,
      "content-type": "application/x-www-form-urlencoded",
    },
  });
const statusOf = async (id: string) => (await tpp.consent(id)).Data.ConsentStatus;

test.each(["client", "strictClient"] as const)(
  "the %s goes from PAR to a payment and its status",
  async (name) => {
    const { tpp, payer, gym, detail } = await draftScene(bank, bank[name]);
    const Type = "UAEOF.FixedRecurringPayment";
    const PeriodicSchedule = { PeriodType: "Day", PeriodStartDate: "2023-10-01", Amount: aed(100) };
    const asked = await detail(
      { MultiPayment: { Type, TotalNumberOfPayments: 10, PeriodicSchedule } },
      {
        AcceptedAuthorizationType: "UAEOF.Single",
        AuthorizationExpirationTimeWindow: "720:00:00",
        Initiation: { DebtorAccount: account(payer), CreditorAccount: account(gym) },
        SponsoredTPPInformation: { Name: "Sponsor", Identification: "S1" },
      },
    );
    const { ConsentId } = asked.Data;
    const pushed = await tpp.push(asked);
    expect((await tpp.consent(ConsentId)).Data).toMatchObject({
      ...asked.Data,
      ConsentStatus: "AwaitingAuthorization",
    });

    const first = await tpp.redeem(pushed, await playCustomer(bank, pushed.url, payer));
    expect(first.scope).toBe(`openid payments:${ConsentId}`);
    const { access_token: token } = await openid.refreshTokenGrant(
      tpp.config,
      `${first.refresh_token}`,
    );

    const Data = {
      ConsentId,
      Type,
      Instruction: { Amount: aed(100), PaymentSequenceNumber: "1" },
      PaymentPurposeCode: "ABCD",
    };
    const headers = { "x-idempotency-key": randomUUID(), "x-fapi-interaction-id": randomUUID() };
    const made = await tpp.call(token, "POST", "/payments", { Data }, headers);
    const Self = `/payments/${made.data.PaymentId}`;
    expect(made.status).toBe(201);
    expect(made.headers).toMatchObject({
      ...headers,
      location: `/open-finance/payment/${DRAFT}${Self}`,
    });
    expect(made.claims.message).toMatchObject({
      Data: { ...Data, PaymentStatus: "AcceptedCreditSettlementCompleted", DebtorCharges: [] },
      Links: { Self, Related: `/payment-consents/${ConsentId}` },
    });
    expect((await tpp.call(token, "GET", Self)).message).toEqual(made.message);

    const after = await tpp.consent(ConsentId);
    expect(after.Links.Related).toEqual([Self]);
    expect(after.Data.PaymentConsumption).toEqual({
      MaximumCumulativeNumberOfPayments: 10,
      MaximumCumulativeValueOfPayments: "1000.00",
      CumulativeNumberOfPayments: 1,
      CumulativeValueOfPayments: "100.00",
      CumulativeNumberOfPaymentsPerPeriod: 1,
      CumulativeValueOfPaymentsPerPeriod: "100.00",
    });
    expect((await bank.account(payer)).balance).toBe("99900.00");
    expect((await bank.account(gym)).balance).toBe("100100.00");
  },
);

test("the examples' own request works: hybrid, scope accounts, no PKCE, and /auth and /token at the root", async () => {
  const asked = await detail();
  const redirect_uri = `${tpp.redirectUris[0]}`;
  const request = await tpp.sign({
    ...{
      client_id: tpp.clientId,
      response_type: "code id_token",
      redirect_uri,
      scope: "openid accounts",
      state: "af0",
    },
    authorization_details: [asked],
  });
  const form = async (path: string, fields: Record<string, string>) => {
    const client_assertion = await tpp.sign({
      aud: tpp.issuer,
      sub: tpp.clientId,
      jti: randomUUID(),
    });
    const client_assertion_type = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
    const body = `${new URLSearchParams({ client_assertion, client_assertion_type, ...fields })}`;
    return send("POST", bank.url + path, {
      body,
      headers: { "content-type": "application/x-www-form-urlencoded" },
    });
  };
  const pushed = await form("/open-finance/v1/par", { request });
  expect(pushed.status, pushed.text).toBe(201);
  const query = new URLSearchParams({
    client_id: tpp.clientId,
    request_uri: pushed.body.request_uri,
  });
  const back = new URLSearchParams(
    (await playCustomer(bank, `${bank.url}/auth?${query}`, payer)).hash.slice(1),
  );
  expect([...back.keys()]).toEqual(expect.arrayContaining(["code", "id_token", "state"]));
  const tokens = await form("/token", {
    grant_type: "authorization_code",
    code: `${back.get("code")}`,
    redirect_uri,
  });
  expect(tokens.body).toMatchObject({
    token_type: "Bearer",
    scope: `openid payments:${asked.Data.ConsentId}`,
  });
});

test("a strict client must use PKCE, and a refused request does not use up its ConsentId", async () => {
  const strict = await thirdParty(bank, "uae", bank.strictClient);
  const parameters = { scope: "payments", authorization_details: JSON.stringify([await detail()]) };
  const without = { ...parameters, code_challenge: "", code_challenge_method: "" };
  await expect(strict.begin(without)).rejects.toMatchObject({ error: "invalid_request" });
  expect((await strict.begin(parameters)).url).toContain("request_uri");
});

test("the bank confirms on its own screens, and nobody else can", async () => {
  const asked = await detail();
  const { ConsentId } = asked.Data;
  const pushed = await tpp.push(asked);
  const form = {
    "DebtorAccount.Identification": payer.iban,
    "CreditorAccount.Identification": gym.iban,
  };
  expect((await asBank(ConsentId, "doConfirm", form, tpp.own)).status).toBe(401);
  expect((await asBank(ConsentId, "doConfirm")).body.Errors[0].Path).toBe(
    "DebtorAccount.Identification",
  );
  const elsewhere = { ...form, "CreditorAccount.Identification": newIban() };
  expect((await asBank(ConsentId, "doConfirm", elsewhere)).status).toBe(400);

  const confirmed = await asBank(ConsentId, "doConfirm", form);
  expect(confirmed.status, confirmed.text).toBe(302);
  expect((await tpp.redeem(pushed, new URL(`${confirmed.headers.location}`))).scope).toContain(
    ConsentId,
  );
  expect(await statusOf(ConsentId)).toBe("Authorized");
  expect((await asBank(ConsentId, "doConfirm", form)).status).toBe(400);
  expect((await asBank(ConsentId, "doRevoke")).status).toBe(204);
  expect(await statusOf(ConsentId)).toBe("Revoked");
});

test.each([
  ["the bank", async (id: string) => new URL(`${(await asBank(id, "doFail")).headers.location}`)],
  [
    "the customer",
    (_id: string, url: string) => playCustomer(bank, url, payer, { decision: "reject" }),
  ],
])("a consent that %s declines is Rejected", async (_who, decline) => {
  const asked = await detail();
  const back = await decline(asked.Data.ConsentId, (await tpp.push(asked)).url);
  expect(back.searchParams.get("error")).toBe("access_denied");
  expect(await statusOf(asked.Data.ConsentId)).toBe("Rejected");
});

test("the customer picks the debtor account when the consent names none", async () => {
  const [id, first, second] = [randomUUID(), newIban(), newIban()];
  const accounts = [first, second].map((iban) => ({
    currency: "AED",
    balance: "50",
    identifiers: { iban },
  }));
  await bank.admin("POST", "/admin/customers", { id, name: "Two accounts", accounts });
  const asked = await detail();
  const token = await tpp.grant(asked, { id }, { account: { iban: second } });
  const Data = {
    ConsentId: asked.Data.ConsentId,
    Type: onDemand().MultiPayment.Type,
    Instruction: { Amount: aed(20) },
  };
  await tpp.post(token, { Data });
  expect((await bank.admin("GET", `/admin/accounts/iban/${second}`)).body.balance).toBe("30.00");
});

test("only a signatory of the named debtor account can agree", async () => {
  const asked = await detail(onDemand(), {
    Initiation: { DebtorAccount: account(payer), CreditorAccount: account(gym) },
  });
  const back = await playCustomer(bank, (await tpp.push(asked)).url, await addHolder(bank));
  expect(back.searchParams.get("error")).toBe("access_denied");
  expect(await statusOf(asked.Data.ConsentId)).toBe("AwaitingAuthorization");
});

async function sharedAccount() {
  const [one, two, three] = [await addHolder(bank), await addHolder(bank), await addHolder(bank)];
  const company = await addHolder(bank, {
    signatories: [one.id, two.id, three.id],
    approvalsRequired: 3,
  });
  const data = (AcceptedAuthorizationType: string) => ({
    AcceptedAuthorizationType,
    AuthorizationExpirationTimeWindow: "02:00:00",
    Initiation: { DebtorAccount: account(company), CreditorAccount: account(gym) },
  });
  return { one, two, three, data };
}

test("nothing is paid before the last of several approvals", async () => {
  const { one, two, three, data } = await sharedAccount();
  const { id, pay } = await consent(onDemand(), data("UAEOF.Multi"), {}, one);
  await bank.decide(two);
  const { Data, Meta } = await tpp.consent(id);
  expect(Data.ConsentStatus).toBe("AwaitingAuthorization");
  expect(Meta.MultipleAuthorizers).toMatchObject({
    TotalRequired: 3,
    Authorizations: ["Approved", "Approved", "Pending"].map((AuthorizationStatus) => ({
      AuthorizationStatus,
    })),
  });
  expect((await pay(10)).error.Code).toBe("UAEOF.Consent.Invalid");
  expect((await asBank(id, "doConfirm", { CustomerId: two.id })).status).toBe(400);
  expect((await asBank(id, "doConfirm", { CustomerId: three.id })).status).toBe(204);
  expect((await pay(10)).status).toBe(201);
});

test("one signatory's refusal rejects the consent", async () => {
  const { one, two, data } = await sharedAccount();
  const { id, pay } = await consent(onDemand(), data("UAEOF.Multi"), {}, one);
  await bank.decide(two, "reject");
  expect(await statusOf(id)).toBe("Rejected");
  expect((await pay(10)).status).toBe(401);
});

test("UAEOF.Single is refused on an account that needs several approvals", async () => {
  const { one, data } = await sharedAccount();
  const asked = await detail(onDemand(), data("UAEOF.Single"));
  const back = await playCustomer(bank, (await tpp.push(asked)).url, one);
  expect(back.searchParams.get("error")).toBe("access_denied");
  expect(await statusOf(asked.Data.ConsentId)).toBe("Rejected");
});

test("a consent expires when its authorization window closes", async () => {
  const { one, two, data } = await sharedAccount();
  const { id } = await consent(onDemand(), data("UAEOF.Multi"), {}, one);
  await bank.advance("PT1H59M");
  expect(await statusOf(id)).toBe("AwaitingAuthorization");
  await bank.advance("PT2M");
  expect(await statusOf(id)).toBe("Expired");
  expect(await bank.approvals(two.id)).toEqual([]);
});

test("a client revokes a consent, and its token ends with it", async () => {
  const { id, token, pay } = await consent();
  const revoked = await tpp.call(token, "PATCH", `/payment-consents/${id}`, {
    Data: { ConsentStatus: "Revoked" },
  });
  expect(revoked.status).toBe(204);
  expect(await statusOf(id)).toBe("Revoked");
  expect((await pay(1)).status).toBe(401);
});
