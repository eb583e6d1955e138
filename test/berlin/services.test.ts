import { expect, test } from "vitest";
import { playCustomer } from "../support/oauth.ts";
import { startReceiver } from "../support/receiver.ts";
import { CODE, errorOf, hrefOf, type Person, REDIRECT, useScene } from "./scene.ts";

const { bank, tpp, addPerson, addTpp, addCompany, balance } = await useScene();
const DIALECT = "/api/v1/transactions/payments/sepa-credit-transfers";

async function basketFor(payer: Person, headers = {}) {
  const made = [await tpp.initiate(payer), await tpp.initiate(payer)];
  const paymentIds = made.map(({ body }) => body.paymentId);
  return {
    paymentIds,
    basket: await tpp.call("POST", "/v1/signing-baskets", { paymentIds }, headers),
  };
}

test("one authorisation by each signatory pays everything in a basket", async () => {
  const { company, ann, ben } = await addCompany();
  const { basket, paymentIds } = await basketFor(company);
  await tpp.sign(basket, ann);
  expect(await tpp.status(basket)).toBe("PATC");
  expect(errorOf(await tpp.call("DELETE", hrefOf(basket, "self")))).toBe("409 STATUS_INVALID");
  await tpp.sign(basket, ben);
  expect((await tpp.call("GET", hrefOf(basket, "self"))).body).toEqual({
    payments: paymentIds,
    transactionStatus: "ACTC",
  });
  expect(await balance(company)).toBe("80.00");
  expect(errorOf(await tpp.call("POST", "/v1/signing-baskets", { paymentIds }))).toBe(
    "409 REFERENCE_STATUS_INVALID",
  );
});

test("a deleted basket can no longer be approved, and takes no other client's payments", async () => {
  const payer = await addPerson();
  const { basket, paymentIds } = await basketFor(payer, REDIRECT);
  expect((await tpp.call("DELETE", hrefOf(basket, "self"))).status).toBe(204);
  await expect(playCustomer(bank, hrefOf(basket, "scaRedirect"), payer)).rejects.toThrow(
    /answered/,
  );
  expect([await tpp.status(basket), await balance(payer)]).toEqual(["CANC", "100.00"]);
  expect(errorOf(await (await addTpp()).call("POST", "/v1/signing-baskets", { paymentIds }))).toBe(
    "400 RESOURCE_UNKNOWN",
  );
});

test("confirms funds only on accounts that are activated for the client", async () => {
  const [holder, other] = [await addPerson(), await addPerson()];
  const issuer = await addTpp({ fundsAccounts: [holder.iban] });
  const ask = ({ iban }: Person, amount: string, currency = "EUR") =>
    issuer.call("POST", "/v1/funds-confirmations", {
      account: { iban },
      instructedAmount: { amount, currency },
    });
  const answers = [
    await ask(holder, "100.00"),
    await ask(holder, "100.01"),
    await ask(holder, "110", "USD"),
  ];
  expect(answers.map(({ body }) => body.fundsAvailable)).toEqual([true, false, true]);
  expect(errorOf(await ask(other, "1"))).toBe("400 NO_PIIS_ACTIVATION");
});

test.each([
  ["SCA", "psuIdentified scaMethodSelected finalised psuIdentified scaMethodSelected finalised"],
  ["PROCESS", "PATC ACSP ACSC"],
  ["LAST", "ACSC"],
])("notifies a client that asks for %s, in order", async (topic, expected) => {
  const [{ company, ann, ben }, receiver] = [await addCompany(), await startReceiver()];
  const wishes = {
    "tpp-notification-uri": receiver.url,
    "tpp-notification-content-preferred": `status=${topic}`,
  };
  const made = await tpp.initiate(company, {}, wishes);
  expect(made.headers).toMatchObject({
    "aspsp-notification-support": "true",
    "aspsp-notification-content": `status=${topic}`,
  });
  for (const signer of [ann, ben]) await tpp.sign(made, signer);
  const told = () =>
    receiver.received.map(({ body }) => body.scaStatus ?? body.transactionStatus).join(" ");
  await expect.poll(told).toBe(expected);
  expect(receiver.received[0]?.body.paymentId).toBe(made.body.paymentId);
});

test.each([
  ["x-request-id", undefined],
  ["x-request-id", "1"],
  ["psu-ip-address", undefined],
  ["psu-ip-address", "300.1.1.1"],
  ["psu-ip-port", "70000"],
  ["psu-http-method", "FETCH"],
  ["psu-device-id", "phone"],
  ["psu-geo-location", "GEO:99.000000;0.000000"],
  ["tpp-redirect-preferred", "yes"],
  ["tpp-notification-content-preferred", "status=SCA,SCA"],
])("refuses the header %s: %s", async (name, value) => {
  const answer = await tpp.initiate({ id: "", iban: "" }, {}, { [name]: value });
  expect([errorOf(answer), answer.body.tppMessages[0].path.toLowerCase()]).toEqual([
    "400 FORMAT_ERROR",
    name,
  ]);
});

test("keeps the PSU headers of each step in the audit trail, and no secret", async () => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer, {}, { "psu-geo-location": "GEO:52.506931;13.144558" });
  await tpp.follow(await tpp.challenge(made, payer), "authoriseTransaction", CODE, {
    "psu-user-agent": "Phone",
  });
  const { body: events, text } = await bank.admin("GET", `/admin/events/${made.body.paymentId}`);
  expect(
    events.flatMap(({ data }: { data?: { headers: object } }) => data?.headers ?? []),
  ).toMatchObject([
    { "PSU-IP-Address": "192.0.2.1", "PSU-Geo-Location": "GEO:52.506931;13.144558" },
    { "PSU-ID": payer.id },
    { "PSU-User-Agent": "Phone" },
  ]);
  expect(text).not.toMatch(/horse|"123456"/);
});

test("the dialect runs the same flow in its own spelling, and keeps its links within its prefix", async () => {
  const payer = await addPerson({
    scaMethods: [{ type: "sms" }, { type: "photo" }, { type: "email" }],
  });
  const made = await tpp.initiate(
    payer,
    {},
    {},
    DIALECT.replace("sepa-credit-transfers", "target-2-payments"),
  );
  const started = await tpp.challenge(made, payer);
  expect(started).toMatchObject({
    status: 200,
    body: {
      transactionStatus: "rcvd",
      paymentId: made.body.paymentId,
      transactionFees: { currency: "EUR", amount: "5.00" },
      scaMethods: ["smS_OTP", "photO_OTP", "smtP_OTP"].map((authenticationType) => ({
        authenticationType,
      })),
    },
  });
  const challenge = await tpp.follow(started, "selectAuthenticationMethod", {
    authenticationMethodId: "photo",
  });
  expect(challenge.body.challengeData.myProperty).toMatch(/^iVBOR/);
  await tpp.follow(challenge, "authoriseTransaction", CODE);
  expect([await tpp.status(started), await balance(payer)]).toEqual(["acsc", "85.00"]);
  expect(made.text + started.text + challenge.text).not.toContain('"href":"/v1');
});

test("the dialect has its own bodies for 400, 401, 403 and 500", async () => {
  const payer = await addPerson();
  expect((await tpp.initiate(payer, { creditorName: undefined }, {}, DIALECT)).body).toEqual({
    responseCode: 400,
    responseMessage: "One or more validation errors occurred.",
    responseType: "InvalidRequest",
    result: { creditorName: ["creditorName is required"] },
  });
  const anonymous = await tpp.initiate(payer, {}, { "x-api-key": undefined }, DIALECT);
  const unknown = await tpp.call("POST", `${DIALECT}/nothing/authorisations`);
  expect([anonymous, unknown]).toMatchObject([
    { status: 401, body: { responseCode: 401, responseType: "Unauthorized", result: null } },
    { status: 403, body: { responseCode: 403, responseType: "Forbidden", result: null } },
  ]);
  const made = await tpp.initiate(payer, {}, {}, DIALECT);
  await bank.sql("DELETE FROM payglot.berlin_documents WHERE payment_id = $1", [
    made.body.paymentId,
  ]);
  expect((await tpp.call("GET", hrefOf(made, "self"))).body).toEqual({
    responseCode: 500,
    responseMessage:
      "One or more errors occurred. (We have identified an unexpected error on our side.)",
    responseType: "InternalServerError",
    result: null,
  });
});
