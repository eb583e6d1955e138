import { hash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { at, caller, outcome, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { balances, channel, pair } = scene(bank);
const trusted = await channel();

const [payer, payee] = await pair({ balance: "1000" });
const balance = `${at(payer)}/balance`;
const authorization = basic(trusted);

describe("API Versioning", () => {
  const under = (version: string, path: string, body?: object) =>
    send(body ? "POST" : "GET", `${bank.url}/${version}/mm${path}`, {
      body,
      headers: { authorization },
    });

  test.each(["1.0.0", "1.1.0", "1.1.2", "1.2.0", "1.3.0"])("serves version %s", async (version) => {
    expect((await under(version, balance)).status).toBe(200);
  });

  test.each(["2.0.0", "0.9.0", "1.2", "v1.2.0", "01.2.0"])(
    "refuses version %s",
    async (version) => {
      expect(await under(version, balance)).toMatchObject({
        status: 400,
        body: { errorCategory: "Validation" },
      });
    },
  );

  test("refuses the services, properties and parameters of a newer minor version", async () => {
    expect((await under("1.3.0", "/loans")).body.errorCode).toBe("IdentifierError");
    expect((await under("1.3.0", `${balance}?asOf=today`)).status).toBe(400);
    const answer = await under("1.3.0", "/transactions", transfer(payer, payee, "1", { tip: "1" }));
    expect(answer.body.errorParameters).toEqual([{ key: "property", value: "tip" }]);
  });
});

describe("Amount Validation", () => {
  test.each([
    ["5", 201],
    ["5.0", 201],
    ["5.", "FormatError"],
    ["5.00", 201],
    ["5.5", 201],
    ["5.50", 201],
    ["5.5555", 201],
    ["5.55555", "FormatError"],
    ["555555555555555555", 201],
    ["5555555555555555555", "FormatError"],
    ["-5.5", "NegativeValue"],
    ["0.5", 201],
    [".5", "FormatError"],
    ["00.5", "FormatError"],
    ["0", "LessThanTransactionMinValue"],
    ["00.00", "FormatError"],
    ["0.00", "LessThanTransactionMinValue"],
    ["0000001.32", "FormatError"],
    ["999999999999999999.9999", 201],
    ["1e2", "FormatError"],
    ["5\n", "FormatError"],
  ])("%j gives %s", async (amount, expected) => {
    const [from, to] = await pair({ balance: expected === 201 ? amount : "9" }, { balance: "0" });
    const answer = await trusted.pay(transfer(from, to, amount));
    expect(outcome(answer)).toBe(expected);
    expect(await balances(from)).toEqual([expected === 201 ? "0.00" : "9.00"]);
    if (expected === 201) expect(answer.body.amount).toBe(amount);
  });

  test("refuses a JSON number", async () => {
    expect(outcome(await trusted.pay(transfer(payer, payee, "1", { amount: 5 })))).toBe(
      "FormatError",
    );
  });
});

describe("HTTP Header Information", () => {
  const minutesAgo = (count: number) => new Date(Date.now() - count * 60_000);

  test.each([
    ["accept", "application/json", 201],
    ["accept", "application/json, text/plain, */*", 201],
    ["accept", "application/xml", "GenericError"],
    ["accept-charset", "utf-8", 201],
    ["accept-charset", "iso-8859-1", "GenericError"],
    ["content-type", "application/json; charset=UTF-8", 201],
    ["content-type", "text/plain", "GenericError"],
    ["authorization", undefined, "ClientAuthorisationError"],
    ["authorization", "Basic !", "ClientAuthorisationError"],
    ["authorization", "Bearer unknown", "ClientAuthorisationError"],
    ["x-api-key", "wrong", "ClientAuthorisationError"],
    ["x-client-id", "another", "ClientAuthorisationError"],
    ["x-date", "yesterday", "FormatError"],
    ["x-correlationid", "123", "FormatError"],
    ["x-callback-url", "not a URL", "FormatError"],
    ["x-channel", "USSD", 201],
    ["x-user-bearer", "unknown", "RequestingPartyAuthorisationError"],
    ["x-user-credential-2", "123456", "MandatoryValueNotSupplied"],
  ])("%s: %s gives %s", async (name, value, expected) => {
    expect(outcome(await trusted.pay(transfer(payer, payee), { [name]: value }))).toBe(expected);
  });

  test("bounds X-Channel", async () => {
    expect(outcome(await trusted.get(balance, { "x-channel": "x".repeat(257) }))).toBe(
      "LengthError",
    );
  });

  test("takes an X-Date within five minutes, as an HTTP date or in RFC 3339", async () => {
    const dates = [
      minutesAgo(1).toUTCString(),
      minutesAgo(1).toISOString(),
      minutesAgo(6).toUTCString(),
      minutesAgo(-6).toUTCString(),
    ];
    const answers = await Promise.all(
      dates.map((date) => trusted.get(balance, { "x-date": date })),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 400, 400]);
  });

  test("checks X-Content-Hash over the bytes that arrived", async () => {
    const text = JSON.stringify(transfer(payer, payee), null, 3);
    const headers = { "x-content-hash": hash("sha256", text, "hex").toUpperCase() };
    expect((await trusted.pay(text, headers)).status).toBe(201);
    expect((await trusted.pay(JSON.parse(text), headers)).body.errorParameters[0].value).toBe(
      "X-Content-Hash",
    );
  });

  test("needs X-API-Key from a client that is set to send it", async () => {
    const keyed = await bank.addClient({ trustedChannel: true, requireApiKey: true });
    const headers = { "x-api-key": keyed.apiKey, "x-client-id": keyed.clientId };
    expect((await caller(bank, keyed).get(balance)).status).toBe(401);
    expect((await caller(bank, keyed).get(balance, headers)).status).toBe(200);
  });

  test("gives every answer its type, length and date", async () => {
    const token = (headers: object) =>
      send("POST", `${bank.url}/v1/oauth/accesstoken`, {
        body: "grant_type=client_credentials",
        headers: { "content-type": "application/x-www-form-urlencoded", ...headers },
      });
    const answers = await Promise.all([
      trusted.get(balance),
      trusted.get("/nothing"),
      trusted.pay("{"),
      token({ authorization }),
      token({}),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([200, 404, 400, 200, 401]);
    for (const { headers, text } of answers) {
      expect(headers["content-type"]).toBe("application/json; charset=utf-8");
      expect(headers["content-length"]).toBe(`${Buffer.byteLength(text)}`);
      expect(headers["x-date"]).toMatch(/^\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT$/);
    }
  });
});

test("spells errors as the path or the client's setting says", async () => {
  const get = (base: string, as: typeof trusted) =>
    send("GET", `${bank.url}${base}/transactions/none`, { headers: { authorization: basic(as) } });
  const prose = {
    errorCategory: "Identification",
    errorCode: "IdentifierError",
    errorDescription: expect.any(String),
  };
  const openApi = {
    errorCategory: "identification",
    errorCode: "identifierError",
    errordescription: expect.any(String),
  };
  const simulator = "/simulator/v1.2/passthrough/mm";
  expect((await get("/1.2.0/mm", trusted)).body).toMatchObject(prose);
  expect((await get(simulator, trusted)).body).toMatchObject(openApi);
  expect((await get("/1.2.0/mm", await channel({ casing: "openapi" }))).body).toMatchObject(
    openApi,
  );
  expect((await get(simulator, await channel({ casing: "specification" }))).body).toMatchObject(
    prose,
  );
});
