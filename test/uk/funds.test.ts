import * as openid from "openid-client";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { playCustomer } from "../support/oauth.ts";
import { hasSpecs } from "../support/specs.ts";
import {
  addCardholder,
  addSandboxClient,
  CONSENTS,
  cardIssuer,
  intent,
  refusalOf,
} from "../support/uk.ts";
import { unchecked } from "../support/uk-specs.ts";
import { payer, single } from "./payer.ts";

const bank = await useBank({ rails: "reported" });
const issuer = await cardIssuer(bank);
const customer = await addCardholder(bank);
const inADay = async () => new Date((await bank.now()).getTime() + 86_400_000).toISOString();
const statuses = async (id: string) => [await issuer.status(id), await issuer.status(id, "v4.0")];
const revoke = (id: string) => bank.admin("DELETE", `/admin/consents/${id}`);

async function answer(id: string, who: { id: string }, decision = "approve") {
  const back = await playCustomer(bank, (await issuer.begin(intent(id))).url, who, { decision });
  return new URLSearchParams(back.hash.slice(1)).get("error");
}

describe.each([
  ["v3.1", "AwaitingAuthorisation", "Authorised", "Resource.NotFound"],
  ["v4.0", "AWAU", "AUTH", "U011"],
])("in %s", (version, awaiting, authorised, notFound) => {
  test("a consent is created, agreed, used and deleted", async () => {
    const Data = { DebtorAccount: customer.DebtorAccount, ExpirationDateTime: await inADay() };
    const { body } = await issuer.call("POST", CONSENTS, { body: { Data }, version });
    const id = body.Data.ConsentId;
    const path = `${CONSENTS}/${id}`;
    expect(body).toMatchObject({
      Data: { ...Data, Status: awaiting },
      Links: { Self: `${bank.tlsUrl}/open-banking/${version}/cbpii${path}` },
    });
    const { access_token: token, refresh_token = "" } = await issuer.authorize(
      intent(id),
      customer,
    );
    expect(await issuer.status(id, version)).toBe(authorised);
    expect((await issuer.confirm({ id, token }, { version })).body.Data).toMatchObject({
      ConsentId: id,
      Reference: "Purchase01",
      InstructedAmount: { Amount: "1.00", Currency: "GBP" },
      FundsAvailable: true,
    });

    expect((await issuer.call("DELETE", path, { version })).status).toBe(204);
    expect((await issuer.confirm({ id, token }, { version })).status).toBe(401);
    await expect(openid.refreshTokenGrant(issuer.config, refresh_token)).rejects.toMatchObject({
      error: "invalid_grant",
    });
    for (const method of ["GET", "DELETE"])
      expect(refusalOf(await issuer.call(method, path, { version }))).toBe(
        `400 ${notFound} ConsentId`,
      );
  });

  test("another client's consent is as good as unknown", async () => {
    const other = await cardIssuer(bank, await addSandboxClient(bank));
    const id = await issuer.stage(customer);
    for (const [method, which] of [
      ["GET", id],
      ["DELETE", id],
      ["GET", "unknown"],
    ])
      expect(refusalOf(await other.call(`${method}`, `${CONSENTS}/${which}`, { version }))).toBe(
        `400 ${notFound} ConsentId`,
      );
    expect(await issuer.status(id, version)).toBe(awaiting);
  });
});

test.skipIf(!hasSpecs).each(["v3.1.9", "v3.1.11", "v4.0"])(
  "every operation of %s has answered as published",
  (release) => {
    expect(unchecked(release, "confirmation-funds")).toEqual([]);
  },
);

describe("the answer", () => {
  test("follows the available balance to the penny, holds included", async () => {
    const holder = await addCardholder(bank);
    const granted = await issuer.grant(holder);
    const covers = (...amounts: string[]) =>
      Promise.all(
        amounts.map(
          async (Amount) => (await issuer.confirm(granted, { Amount })).body.Data.FundsAvailable,
        ),
      );
    expect(await covers("100", "100.00000", "100.01", "9999999999999")).toEqual([
      true,
      true,
      false,
      false,
    ]);

    const initiator = await payer(bank);
    await (
      await initiator.grant("domestic-payment", { Initiation: single("30.00") }, holder)
    ).submit();
    expect(await bank.account(holder)).toMatchObject({ balance: "100.00", available: "70.00" });
    expect(await covers("70.00", "70.01")).toEqual([true, false]);
  });

  test("is no for a frozen account", async () => {
    const holder = await addCardholder(bank);
    const granted = await issuer.grant(holder);
    await bank.admin("PATCH", `/admin/accounts/accountid/${holder.id}`, { state: "frozen" });
    expect((await issuer.confirm(granted)).body.Data.FundsAvailable).toBe(false);
  });

  test("is given in the account's currency only", async () => {
    const granted = await issuer.grant(await addCardholder(bank, { currency: "EUR" }));
    expect((await issuer.confirm(granted, { Currency: "EUR" })).status).toBe(201);
    expect(refusalOf(await issuer.confirm(granted))).toBe(
      "400 Unsupported.Currency Data.InstructedAmount.Currency",
    );
  });

  test("needs the token of the consent that is named", async () => {
    const [one, other] = [await issuer.grant(customer), await issuer.grant(customer)];
    expect(refusalOf(await issuer.confirm({ ...one, id: other.id }))).toBe(
      "403 Resource.ConsentMismatch Data.ConsentId",
    );
  });
});

describe("a consent", () => {
  test("and its confirmations are new each time, whatever the idempotency key", async () => {
    const headers = { "x-idempotency-key": "same" };
    const body = { Data: { DebtorAccount: customer.DebtorAccount } };
    const granted = await issuer.grant(customer);
    const ids = new Set();
    for (const _ of [1, 2]) {
      ids.add((await issuer.call("POST", CONSENTS, { body, headers })).body.Data.ConsentId);
      ids.add((await issuer.confirm(granted, { headers })).body.Data.FundsConfirmationId);
    }
    expect(ids.size).toBe(4);
  });

  test("can be answered by the account's owner alone", async () => {
    const id = await issuer.stage(customer);
    const stranger = await addCardholder(bank);
    for (const decision of ["approve", "reject"])
      expect(await answer(id, stranger, decision)).toBe("access_denied");
    expect(await issuer.status(id)).toBe("AwaitingAuthorisation");
    expect(await answer(id, customer)).toBeNull();
  });

  test("for an unknown account is created, and nobody can agree to it", async () => {
    const DebtorAccount = { ...customer.DebtorAccount, Identification: "00000000000000" };
    expect(await answer(await issuer.stage({ ...customer, DebtorAccount }), customer)).toBe(
      "access_denied",
    );
  });

  test("on a joint account needs one signatory", async () => {
    const signatories = [customer.id, (await bank.addCustomer()).id];
    const id = await issuer.stage(await addCardholder(bank, { signatories, approvalsRequired: 2 }));
    await answer(id, customer);
    expect(await issuer.status(id)).toBe("Authorised");
  });

  test("that is rejected stays so", async () => {
    const id = await issuer.stage(customer);
    expect(await answer(id, customer, "reject")).toBe("access_denied");
    expect(await statuses(id)).toEqual(["Rejected", "RJCT"]);
    await expect(answer(id, customer)).rejects.toMatchObject({
      error_description: "the consent has ended",
    });
  });

  test("that is revoked at the bank can be read, and neither used nor renewed", async () => {
    const granted = await issuer.grant(customer);
    await revoke(granted.id);
    expect(await statuses(granted.id)).toEqual(["Revoked", "CANC"]);
    expect((await issuer.confirm(granted)).status).toBe(401);
    await expect(answer(granted.id, customer)).rejects.toMatchObject({ error: "invalid_request" });
  });

  test("is re-authenticated by its owner, and stays in force if they decline", async () => {
    const granted = await issuer.grant(customer);
    const { access_token: token } = await issuer.authorize(intent(granted.id), customer);
    expect(await answer(granted.id, await addCardholder(bank))).toBe("access_denied");
    expect(await answer(granted.id, customer, "reject")).toBe("access_denied");
    for (const each of [granted, { ...granted, token }])
      expect((await issuer.confirm(each)).status).toBe(201);
  });

  test("ends at its expiry, and without one goes on", async () => {
    const ending = await issuer.grant(customer, { ExpirationDateTime: await inADay() });
    const lasting = await issuer.grant(customer);
    await bank.advance("PT23H");
    expect((await issuer.confirm(ending)).status).toBe(201);
    await bank.advance("PT1H");
    expect((await issuer.confirm(ending)).status).toBe(401);
    expect(await statuses(ending.id)).toEqual(["Authorised", "EXPD"]);
    await expect(answer(ending.id, customer)).rejects.toMatchObject({ error: "invalid_request" });
    await bank.advance("P2Y");
    expect((await issuer.confirm(lasting)).status).toBe(201);
  });

  test("lapses after seven days without an answer", async () => {
    const id = await issuer.stage(customer);
    await bank.advance("P6DT23H");
    expect(await statuses(id)).toEqual(["AwaitingAuthorisation", "AWAU"]);
    await bank.advance("PT1H");
    expect(await statuses(id)).toEqual(["Rejected", "RJCT"]);
  });
});

describe("release management", () => {
  test("a v3.1 consent and its token work unchanged in v4.0", async () => {
    const granted = await issuer.grant(customer, { ExpirationDateTime: await inADay() });
    const path = `${CONSENTS}/${granted.id}`;
    const version = "v4.0";
    const [older, newer] = [
      await issuer.call("GET", path),
      await issuer.call("GET", path, { version }),
    ];
    expect(newer.body.Data).toEqual({ ...older.body.Data, Status: "AUTH" });
    expect((await issuer.confirm(granted, { version })).status).toBe(201);
    expect((await issuer.call("DELETE", path, { version })).status).toBe(204);
    expect((await issuer.confirm(granted)).status).toBe(401);
  });

  test("a v4.0 consent cannot be read, used or deleted in v3.1", async () => {
    const granted = await issuer.grant(customer, {}, "v4.0");
    for (const method of ["GET", "DELETE"])
      expect(refusalOf(await issuer.call(method, `${CONSENTS}/${granted.id}`))).toBe(
        "400 Resource.NotFound ConsentId",
      );
    expect(refusalOf(await issuer.confirm(granted))).toBe("400 Resource.NotFound Data.ConsentId");
    expect((await issuer.confirm(granted, { version: "v4.0" })).status).toBe(201);
  });
});
