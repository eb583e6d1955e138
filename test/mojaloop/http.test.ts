import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { MojaloopClient } from "../../src/client/index.ts";
import { generateJwk } from "../../src/security/keys.ts";
import {
  addParticipant,
  addPisp,
  gbp,
  sender,
  TRANSACTIONS,
  transactionRequest,
  useScheme,
} from "./fixtures/scheme.ts";

const bank = await useScheme();
const pisp = await addParticipant(bank, "pisp");
const payee = {
  partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: "demobank" },
};
const request = (change: object = {}) => transactionRequest(randomUUID(), payee, change);
const type = (version: string) =>
  `application/vnd.interoperability.parties+json;version=${version}`;
const refusal = ({ status, body }: Awaited<ReturnType<typeof pisp.send>>) => [
  status,
  body?.errorInformation.errorCode,
];

test.each([
  [{ "fspiop-source": undefined }, 400, "3102"],
  [{ "fspiop-destination": undefined }, 400, "3102"],
  [{ date: undefined }, 400, "3102"],
  [{ date: "soon" }, 400, "3101"],
  [{ "fspiop-source": "nobody" }, 401, "3000"],
  [{ "fspiop-source": "demobank" }, 401, "3000"],
  [{ "fspiop-source": bank.strictClient.clientId }, 401, "3105"],
  [{ "fspiop-source": bank.client.clientId, "fspiop-signature": "{}" }, 400, "3105"],
  [{ "content-type": "text/plain" }, 415, "3101"],
  [{ "content-type": type("2.0") }, 406, "3001"],
  [{ accept: type("2") }, 406, "3001"],
])("the headers %j get %i and %s", async (headers, ...expected) => {
  expect(refusal(await pisp.send("POST", TRANSACTIONS, request(), headers))).toEqual(expected);
});

test.each([
  ["no body", undefined, "3102"],
  ["broken JSON", "{", "3101"],
  ["null", "null", "3102"],
  ["a missing field", request({ payee: undefined }), "3102"],
  ["trailing zeros", request({ amount: gbp("10.50") }), "3101"],
  ["a negative amount", request({ amount: gbp("-1") }), "3101"],
  ["a number", request({ amount: { amount: 10, currency: "GBP" } }), "3101"],
  ["30 February", request({ expiration: "2030-02-30T00:00:00.000Z" }), "3101"],
  ["NUL", request({ note: "a\0b" }), "3101"],
  ["too much", request({ note: "x".repeat(2 ** 20) }), "3104"],
])("a body with %s gets 400", async (_name, body, code) => {
  expect(refusal(await pisp.send("POST", TRANSACTIONS, body))).toEqual([400, code]);
});

test("an unknown path gets 3002, and a wrong method 405", async () => {
  expect(refusal(await pisp.send("GET", "/nothing"))).toEqual([404, "3002"]);
  expect((await pisp.send("DELETE", `${TRANSACTIONS}/${randomUUID()}`)).headers.allow).toBe(
    "GET, PUT, PATCH",
  );
});

test("answers in the first supported version that was asked for, or lists its own", async () => {
  for (const [accept, version] of [
    [`${type("2")}, ${type("1.0")}`, "1.0"],
    [type("1"), "1.1"],
  ]) {
    await pisp.send("GET", "/parties/MSISDN/999999", undefined, { accept });
    expect((await pisp.next("PUT /parties/MSISDN/999999/error")).headers["content-type"]).toBe(
      type(`${version}`),
    );
  }
  const { body } = await pisp.send("GET", "/parties/MSISDN/999999", undefined, {
    accept: type("1.2"),
  });
  expect(body.errorInformation.extensionList).toEqual({ extension: [{ key: "1", value: "1" }] });
});

test("a PISP cannot speak as a DFSP", async () => {
  const commit = { transferState: "COMMITTED" };
  expect(refusal(await pisp.send("PUT", `/transfers/${randomUUID()}`, commit))).toEqual([
    403,
    "3000",
  ]);
});

test("a client needs a usable callback URL, and keeps to its rate", async () => {
  const { clientId } = await bank.addClient({ requestsPerMinute: 1 });
  const ask = () => sender(bank.url, clientId)("GET", "/services/THIRD_PARTY_DFSP");
  expect((await ask()).body.errorInformation.errorDescription).toContain("mojaloopCallbackUrl");
  expect(refusal(await ask())).toEqual([429, "2005"]);
  const { body } = await bank.admin("PATCH", `/admin/clients/${clientId}`, {
    mojaloopCallbackUrl: "ftp://tpp.example",
  });
  expect(body.field).toBe("mojaloopCallbackUrl");
});

test("a strict client is known by its certificate or its key, and by nobody else's", async () => {
  const {
    tlsUrl: url,
    caCert,
    strictClient: { clientId, cert, key, privateJwk },
  } = bank;
  const ask = async (options: object) => {
    const client = new MojaloopClient({ url, caCert, clientId, callbackKeys: "hub", ...options });
    const receiver = await client.listen();
    await bank.admin("PATCH", `/admin/clients/${clientId}`, { mojaloopCallbackUrl: receiver.url });
    return client.providers().finally(receiver.close);
  };
  expect(await ask({ cert, key })).toContain("payglot");
  expect(await ask({ privateJwk })).toContain("payglot");
  await expect(ask({ privateJwk: await generateJwk("sig") })).rejects.toMatchObject({
    status: 400,
  });
  const { body: other } = await bank.admin("POST", "/sandbox/clients", {});
  await expect(ask({ cert: other.cert, key: other.key })).rejects.toMatchObject({ status: 401 });
});

test("the typed client takes no unsigned callback once it has keys", async () => {
  const { client, callbacks } = await addPisp(bank, {}, { callbackKeys: "hub", timeoutMs: 700 });
  await expect(client.providers()).rejects.toThrow("No PUT /services");
  expect(callbacks).toEqual([]);
});
