import { randomUUID } from "node:crypto";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { CODE, errorOf, hrefOf, SIGN_IN, useScene } from "./scene.ts";

const { bank, tpp, addPerson, addTpp, addCompany, balance } = await useScene();
const ALL_METHODS = ["sms", "chip", "photo", "push", "email"].map((type) => ({ type }));
const WRONG_CODE = { scaAuthenticationData: "000000" };

async function tokenFor({ id }: { id: string }) {
  const issued = await bank.admin("POST", `/admin/customers/${id}/tokens`, {
    clientId: bank.client.clientId,
  });
  return { authorization: `Bearer ${issued.body.token}` };
}

test("takes a customer from identification to a finished payment, one link at a time", async () => {
  const payer = await addPerson({ scaMethods: ALL_METHODS });
  const made = await tpp.initiate(payer, {}, { "tpp-explicit-authorisation-preferred": "false" });
  expect([made.headers["aspsp-sca-approach"], made.body.scaStatus]).toEqual([
    "EMBEDDED",
    "received",
  ]);
  const identified = await tpp.follow(made, "updatePsuIdentification", {}, { "psu-id": payer.id });
  const choice = await tpp.follow(identified, "updatePsuAuthentication", SIGN_IN);
  const unknown = await tpp.follow(choice, "selectAuthenticationMethod", {
    authenticationMethodId: "x",
  });
  expect(errorOf(unknown)).toBe("400 SCA_METHOD_UNKNOWN");
  const challenge = await tpp.follow(choice, "selectAuthenticationMethod", {
    authenticationMethodId: "push",
  });
  expect(await balance(payer)).toBe("100.00");
  const done = await tpp.follow(challenge, "authoriseTransaction", CODE);
  expect([identified, choice, challenge, done].map(({ body }) => body.scaStatus)).toEqual([
    "psuIdentified",
    "psuAuthenticated",
    "scaMethodSelected",
    "finalised",
  ]);
  expect([await tpp.status(made), await balance(payer)]).toEqual(["ACSC", "90.00"]);
  const listed = await tpp.call("GET", `${hrefOf(made, "self")}/authorisations`);
  expect(listed.body.authorisationIds).toEqual([done.body.authorisationId]);
});

test("gives each of the five methods a challenge that names the amount and the payee", async () => {
  const payer = await addPerson({ scaMethods: ALL_METHODS });
  const made = await tpp.initiate(payer);
  const challenges: Record<string, { image?: string; data?: string[] }> = {};
  for (const { type } of ALL_METHODS) {
    const choice = await tpp.challenge(made, payer);
    const { body } = await tpp.follow(choice, "selectAuthenticationMethod", {
      authenticationMethodId: type,
    });
    expect(body.challengeData.additionalInformation).toMatch(/10\.00 EUR to Payee \(DE89/);
    challenges[body.chosenScaMethod.authenticationType] = body.challengeData;
  }
  expect(Object.keys(challenges)).toEqual([
    "SMS_OTP",
    "CHIP_OTP",
    "PHOTO_OTP",
    "PUSH_OTP",
    "SMTP_OTP",
  ]);
  expect(challenges.CHIP_OTP?.data).toContain("10.00 EUR");
  const image = decode(Buffer.from(`${challenges.PHOTO_OTP?.image}`, "base64"), { checkCrc: true });
  expect(new Set(image.data)).toEqual(new Set([0, 255]));
});

test("keeps a payee's name to one line in a challenge", async () => {
  const payer = await addPerson();
  const { body } = await tpp.challenge(await tpp.initiate(payer, { creditorName: "A\nB" }), payer);
  expect(body.challengeData.additionalInformation).toContain("to A B (");
});

test("exempts a customer who has no method, after the password", async () => {
  const payer = await addPerson({ scaMethods: [] });
  const made = await tpp.initiate(payer, {}, await tokenFor(payer));
  expect(await tpp.status(made)).toBe("RCVD");
  const done = await tpp.follow(made, "startAuthorisationWithPsuAuthentication", SIGN_IN);
  expect([done.body.scaStatus, await balance(payer)]).toEqual(["exempted", "90.00"]);
});

test("lets a customer who came signed in start with the code, or with the choice of method", async () => {
  const [one, several] = [await addPerson(), await addPerson({ scaMethods: ALL_METHODS })];
  const first = await tpp.initiate(one, {}, await tokenFor(one));
  expect(first.body.challengeData.otpMaxLength).toBe(6);
  expect(
    (await tpp.call("GET", `${hrefOf(first, "self")}/authorisations`)).body.authorisationIds,
  ).toEqual([]);
  const start = "startAuthorisationWithTransactionAuthorisation";
  expect(errorOf(await tpp.follow(first, start, WRONG_CODE))).toBe("401 PSU_CREDENTIALS_INVALID");
  expect((await tpp.follow(first, start, CODE)).body.scaStatus).toBe("finalised");

  const second = await tpp.initiate(several, {}, await tokenFor(several));
  expect(second.body.scaMethods).toHaveLength(5);
  const selection = { authenticationMethodId: "chip" };
  const challenge = await tpp.follow(
    second,
    "startAuthorisationWithAuthenticationMethodSelection",
    selection,
  );
  await tpp.follow(challenge, "authoriseTransaction", CODE);
  expect([await balance(one), await balance(several)]).toEqual(["90.00", "90.00"]);
  const stolen = await (await addTpp()).initiate(one, {}, await tokenFor(one));
  expect(errorOf(stolen)).toBe("401 TOKEN_INVALID");
});

test("fails an authorisation after three wrong codes, however many are tried at once", async () => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer);
  const challenge = await tpp.challenge(made, payer);
  const guesses = Array.from({ length: 8 }, () =>
    tpp.follow(challenge, "authoriseTransaction", WRONG_CODE),
  );
  expect((await Promise.all(guesses)).filter(({ status }) => status === 401)).toHaveLength(3);
  expect(errorOf(await tpp.follow(challenge, "authoriseTransaction", CODE))).toBe(
    "400 SCA_INVALID",
  );
  expect([await tpp.scaStatus(challenge), await balance(payer)]).toEqual(["failed", "100.00"]);
  await tpp.sign(made, payer);
});

test("takes a code once, and answers a repeat of that very request as before", async () => {
  const payer = await addPerson();
  const challenge = await tpp.challenge(await tpp.initiate(payer), payer);
  const same = { "x-request-id": randomUUID() };
  const answers = await Promise.all(
    [1, 2, 3].map(() => tpp.follow(challenge, "authoriseTransaction", CODE, same)),
  );
  expect(answers.map(({ body }) => body.scaStatus)).toContain("finalised");
  expect((await tpp.follow(challenge, "authoriseTransaction", CODE, same)).body.scaStatus).toBe(
    "finalised",
  );
  expect(errorOf(await tpp.follow(challenge, "authoriseTransaction", CODE))).toBe(
    "409 STATUS_INVALID",
  );
  expect(await balance(payer)).toBe("90.00");
});

test("refuses a wrong password, a stranger, and every step out of order", async () => {
  const [payer, stranger] = [await addPerson(), await addPerson()];
  const made = await tpp.initiate(payer);
  const start = "startAuthorisationWithPsuIdentification";
  expect(errorOf(await tpp.challenge(made, stranger))).toBe("401 PSU_CREDENTIALS_INVALID");
  expect(errorOf(await tpp.follow(made, start, CODE, { "psu-id": payer.id }))).toBe(
    "409 STATUS_INVALID",
  );
  const identified = await tpp.follow(made, start, undefined, { "psu-id": payer.id });
  const put = async (body: object, headers = {}) =>
    errorOf(await tpp.follow(identified, "updatePsuAuthentication", body, headers));
  for (const body of [CODE, { authenticationMethodId: "sms" }, { confirmationCode: "x" }]) {
    expect(await put(body)).toBe("409 STATUS_INVALID");
  }
  expect(await put({ ...CODE, ...SIGN_IN })).toBe("400 FORMAT_ERROR");
  expect(await put({ psuData: { encryptedPassword: "x" } })).toBe("400 FORMAT_ERROR");
  expect(await put({ psuData: { password: "wrong" } })).toBe("401 PSU_CREDENTIALS_INVALID");
  expect(await put(SIGN_IN, { "psu-id": stranger.id })).toBe("401 PSU_CREDENTIALS_INVALID");
  expect(await tpp.scaStatus(identified)).toBe("psuIdentified");
});

test("needs two different signatories for a company, and is PATC in between", async () => {
  const { company, ann, ben } = await addCompany();
  const wrong = await tpp.initiate(company, {}, { "psu-corporate-id": ann.id });
  expect(errorOf(wrong)).toBe("401 CORPORATE_ID_INVALID");
  const made = await tpp.initiate(
    company,
    {},
    { "psu-corporate-id": company.id, "psu-id": ann.id },
  );
  await tpp.sign(made, ann);
  expect(errorOf(await tpp.challenge(made, ann))).toBe("409 STATUS_INVALID");
  expect([await tpp.status(made), await balance(company)]).toEqual(["PATC", "100.00"]);
  await tpp.sign(made, ben);
  expect([await tpp.status(made), await balance(company)]).toEqual(["ACSC", "90.00"]);
});

test("lets a code expire after five minutes, and an unauthorised payment after a day", async () => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer);
  const challenge = await tpp.challenge(made, payer);
  await bank.advance("PT6M");
  expect(errorOf(await tpp.follow(challenge, "authoriseTransaction", CODE))).toBe(
    "400 SCA_INVALID",
  );
  await bank.advance("P1D");
  expect(errorOf(await tpp.challenge(made, payer))).toBe("403 RESOURCE_EXPIRED");
  expect([await tpp.status(made), await balance(payer)]).toEqual(["RJCT", "100.00"]);
});
