import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { addCardholder, addSandboxClient, CONSENTS, cardIssuer, refusalOf } from "../support/uk.ts";

const bank = await useBank();
const issuer = await cardIssuer(bank);
const customer = await addCardholder(bank);
const granted = await issuer.grant(customer);
const { DebtorAccount } = customer;
const body = { Data: { DebtorAccount } };
const account = (change: object) => ({ Data: { DebtorAccount: { ...DebtorAccount, ...change } } });
const expiring = (ExpirationDateTime: string) => ({ Data: { DebtorAccount, ExpirationDateTime } });

test.each([
  ["no account", { Data: {} }, "Field.Missing", "U004", "Data.DebtorAccount"],
  [
    "an unknown field",
    account({ Owner: "x" }),
    "Field.Unexpected",
    "U005",
    "Data.DebtorAccount.Owner",
  ],
  [
    "a long name",
    account({ Name: "x".repeat(351) }),
    "Field.Invalid",
    "U002",
    "Data.DebtorAccount.Name",
  ],
  [
    "a card number",
    account({ SchemeName: "UK.OBIE.PAN" }),
    "Unsupported.Scheme",
    "U027",
    "Data.DebtorAccount.SchemeName",
  ],
  [
    "a short number",
    account({ Identification: "123" }),
    "Unsupported.AccountIdentifier",
    "U021",
    "Data.DebtorAccount.Identification",
  ],
  [
    "a past expiry",
    expiring("2020-01-01T00:00:00Z"),
    "Field.InvalidDate",
    "U003",
    "Data.ExpirationDateTime",
  ],
  [
    "an expiry without a zone",
    expiring("2090-01-01T00:00:00"),
    "Field.InvalidDate",
    "U003",
    "Data.ExpirationDateTime",
  ],
  ["broken JSON", '{"Data":', "Resource.InvalidFormat", "U010", ""],
  ["over a mebibyte", " ".repeat(2 ** 20 + 1), "Resource.InvalidFormat", "U010", ""],
])("a consent with %s is refused in each version's words", async (_, body, older, newer, path) => {
  for (const [version, code] of [
    ["v3.1", older],
    ["v4.0", newer],
  ])
    expect(refusalOf(await issuer.call("POST", CONSENTS, { body, version }))).toBe(
      `400 ${code} ${path}`.trim(),
    );
});

test.each(["1.001", "-1", "1e3", "1,00", "", "12345678901234"])(
  "the amount %j is a format error",
  async (Amount) => {
    expect(refusalOf(await issuer.confirm(granted, { Amount }))).toBe(
      "400 Field.Invalid Data.InstructedAmount.Amount",
    );
  },
);

test.each([
  [{ authorization: undefined }, "401"],
  [{ authorization: "Bearer unknown" }, "401"],
  [{ accept: "text/xml" }, "406"],
  [{ accept: "application/jose+jwe" }, "406"],
  [{ "content-type": "text/plain" }, "415"],
  [{ "content-type": "application/json; charset=latin1" }, "415"],
  [{ "x-fapi-auth-date": "yesterday" }, "400 Header.Invalid x-fapi-auth-date"],
  [{ "x-fapi-customer-ip-address": "here" }, "400 Header.Invalid x-fapi-customer-ip-address"],
  [
    {
      accept: "text/html, application/json;q=0.9",
      "content-type": "application/json; charset=UTF-8",
    },
    "201",
  ],
  [{ "x-fapi-auth-date": "Sun, 10 Sep 2017 19:43:31 GMT", "x-fapi-financial-id": "any" }, "201"],
])("the headers %j are answered with %s, and the interaction id", async (given, expected) => {
  const id = crypto.randomUUID();
  const answer = await issuer.call("POST", CONSENTS, {
    body,
    headers: { ...given, "x-fapi-interaction-id": id },
  });
  expect([refusalOf(answer), answer.headers["x-fapi-interaction-id"]]).toEqual([expected, id]);
});

test("a byte-order mark is passed over", async () => {
  expect(
    (await issuer.call("POST", CONSENTS, { body: `\ufeff${JSON.stringify(body)}` })).status,
  ).toBe(201);
});

test("each operation takes a token of its own grant only", async () => {
  const { id, token } = granted;
  const answers = [
    await issuer.call("POST", CONSENTS, { body, token }),
    await issuer.call("GET", `${CONSENTS}/${id}`, { token }),
    await issuer.call("DELETE", `${CONSENTS}/${id}`, { token }),
    await issuer.confirm({ id, token: await issuer.ownToken("fundsconfirmations") }),
    await issuer.call("POST", CONSENTS, { body, token: await issuer.ownToken("payments") }),
  ];
  expect(answers.map(refusalOf)).toEqual(Array(5).fill("403 Header.Invalid Authorization"));
});

test("a wrong method is 405 and an unknown path 404, both with an interaction id", async () => {
  const wrong = await issuer.call("PUT", `${CONSENTS}/${granted.id}`, { body });
  expect([wrong.status, wrong.headers.allow]).toEqual([405, "GET, DELETE"]);
  const unknown = await send("GET", `${bank.url}/open-banking/v2.0/anything`);
  expect(refusalOf(unknown)).toBe("404 Resource.NotFound");
  for (const { headers } of [wrong, unknown])
    expect(headers["x-fapi-interaction-id"]).toHaveLength(36);
});

test("a client over its rate gets 429 and is told when to come back", async () => {
  const own = await cardIssuer(bank, await addSandboxClient(bank));
  await bank.admin("PATCH", `/admin/clients/${own.clientId}`, { requestsPerMinute: 1 });
  await own.stage(customer);
  const { status, headers } = await own.call("POST", CONSENTS, { body });
  expect([status, Number(headers["retry-after"]) > 0]).toEqual([429, true]);
});
