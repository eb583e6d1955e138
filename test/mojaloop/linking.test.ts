import { generateKeyPairSync, hash, randomUUID, sign } from "node:crypto";
import { describe, expect, test } from "vitest";
import { GenericKey } from "../../src/client/index.ts";
import {
  addParticipant,
  addPayee,
  addPisp,
  CALLBACK_URI,
  setScene,
  useScheme,
} from "./fixtures/scheme.ts";

const bank = await useScheme();
const pisp = await addPisp(bank);
const { client } = pisp;
const raw = await addParticipant(bank, "pisp");

async function begin(channel: "OTP" | "WEB") {
  const { id: userId } = await bank.addCustomer();
  const addresses = (await client.accounts("payglot", userId)).map(({ address }) => address);
  return {
    userId,
    addresses,
    pending: await client.beginLink({ dfspId: "payglot", userId, addresses, channel }),
  };
}

async function authorize(url: string | undefined, customer: string, decision: string) {
  const { body } = await bank.admin("POST", "/sandbox/authorize", { url, customer, decision });
  return new URL(body.redirect).searchParams;
}

async function consentRequest(change: object = {}) {
  const { id: userId } = await bank.addCustomer();
  const [account] = await client.accounts("payglot", userId);
  const scopes = [
    { address: account?.address, actions: ["ACCOUNTS_TRANSFER", "ACCOUNTS_GET_BALANCE"] },
  ];
  return {
    consentRequestId: randomUUID(),
    userId,
    scopes,
    authChannels: ["OTP"],
    callbackUri: CALLBACK_URI,
    ...change,
  };
}

describe("discovery", () => {
  test("lists the hub's two DFSPs and those that users register", async () => {
    const dfsp = await addParticipant(bank, "dfsp");
    expect(await client.providers()).toEqual(["payglot", "demobank", dfsp.id]);
    expect(bank).toMatchObject({ mojaloop: { dfspId: "payglot", otherDfspId: "demobank" } });
  });

  test("finds a party's DFSP, also by sub-id", async () => {
    const { party, name } = await addPayee(bank);
    const id = party.partyIdInfo.partyIdentifier;
    expect(await client.findParty("MSISDN", id)).toEqual({ ...party, name });
    expect((await client.findParty("MSISDN", `+${id}`, "GBP")).partyIdInfo.partySubIdOrType).toBe(
      "GBP",
    );
    await expect(client.findParty("MSISDN", id, "EUR")).rejects.toMatchObject({ code: "3204" });
    await expect(client.findParty("EMAIL", "no/body@bank.example")).rejects.toMatchObject({
      code: "3204",
    });
  });

  test("offers only accounts that the user can link alone at that DFSP", async () => {
    const [other, elsewhere] = [await bank.addCustomer(), await addPayee(bank)];
    const joint = await bank.addCustomer({
      signatories: [other.id, elsewhere.id],
      approvalsRequired: 2,
    });
    expect(await client.accounts("payglot", other.id)).toHaveLength(1);
    for (const userId of ["nobody", joint.id, elsewhere.id]) {
      await expect(client.accounts("payglot", userId)).rejects.toMatchObject({ code: "6205" });
    }
    await expect(client.accounts("nowhere", other.id)).rejects.toMatchObject({ code: "3201" });
  });
});

describe("consent requests", () => {
  test("the web channel returns a token that links the account", async () => {
    const { userId, addresses, pending } = await begin("WEB");
    const query = await authorize(pending.authUri, userId, "approve");
    expect(query.get("consentRequestId")).toBe(pending.consentRequestId);
    const link = await client.completeLink(pending, `${query.get("authToken")}`, new GenericKey());
    expect(link.scopes.map(({ address }) => address)).toEqual(addresses);
  });

  test("a customer who declines ends the request with 6102", async () => {
    const { userId, pending } = await begin("WEB");
    expect((await authorize(pending.authUri, userId, "reject")).get("error")).toBe("access_denied");
    await expect(client.completeLink(pending, "123456", new GenericKey())).rejects.toMatchObject({
      code: "6102",
    });
  });

  test.each([
    ["OTP", "654321"],
    ["WEB", "123456"],
  ] as const)("a wrong token on %s ends the request with 6203", async (channel, token) => {
    const { pending } = await begin(channel);
    for (const each of [token, "123456"]) {
      await expect(client.completeLink(pending, each, new GenericKey())).rejects.toMatchObject({
        code: "6203",
      });
    }
  });

  test("another PISP cannot finish the request", async () => {
    const { pending } = await begin("OTP");
    const { client: other } = await addPisp(bank);
    await expect(other.completeLink(pending, "123456", new GenericKey())).rejects.toMatchObject({
      code: "3200",
    });
  });

  test.each([
    ["6101", { userId: "nobody" }],
    ["6101", { scopes: [{ address: randomUUID(), actions: ["ACCOUNTS_TRANSFER"] }] }],
    ["6204", { callbackUri: "http://tpp.example/callback" }],
  ])("answers %s to %j", async (errorCode, change) => {
    const body = await consentRequest(change);
    expect((await raw.send("POST", "/consentRequests", body)).status).toBe(202);
    const answer = await raw.next(`PUT /consentRequests/${body.consentRequestId}/error`);
    expect(answer.body.errorInformation).toMatchObject({ errorCode });
  });

  test("reads accountId, answers a resend again, and refuses a changed one with 3106", async () => {
    const body = await consentRequest();
    const path = `/consentRequests/${body.consentRequestId}`;
    const older = {
      ...body,
      scopes: body.scopes.map(({ address, actions }) => ({ accountId: address, actions })),
    };
    for (const each of [older, body]) {
      await raw.send("POST", "/consentRequests", each);
      expect((await raw.next(`PUT ${path}`)).body).toMatchObject({
        scopes: body.scopes,
        authChannels: ["OTP"],
      });
    }
    await raw.send("POST", "/consentRequests", { ...body, authChannels: ["WEB"] });
    expect((await raw.next(`PUT ${path}/error`)).body.errorInformation.errorCode).toBe("3106");
  });
});

describe("GENERIC credentials", () => {
  const rsa = (modulusLength: number) => generateKeyPairSync("rsa", { modulusLength });
  const ec = (namedCurve: string) => generateKeyPairSync("ec", { namedCurve });
  const plain = (challenge: string) => Buffer.from(challenge);
  const holder = (
    { publicKey, privateKey }: ReturnType<typeof ec>,
    prepare: (challenge: string) => Buffer,
  ) => ({
    register: (challenge: string) => ({
      credentialType: "GENERIC",
      genericPayload: {
        publicKey: btoa(`${publicKey.export({ type: "spki", format: "pem" })}`),
        signature: sign("sha256", prepare(challenge), privateKey).toString("base64"),
      },
    }),
    sign: () => ({}),
  });

  test.each([
    ["RSA", holder(rsa(2048), plain)],
    ["secp256k1", holder(ec("secp256k1"), plain)],
    [
      "a signature of the digest",
      holder(ec("P-256"), (challenge) => hash("sha256", challenge, "buffer")),
    ],
    ["the challenge in base64", holder(ec("P-256"), (challenge) => plain(btoa(challenge)))],
  ])("accepts %s", async (_name, key) => {
    await expect(
      client.completeLink((await begin("OTP")).pending, "123456", key),
    ).resolves.toHaveProperty("consentId");
  });

  test.each([
    ["a short RSA key", holder(rsa(1024), plain)],
    ["a signature of something else", holder(ec("P-256"), () => plain("something else"))],
  ])("refuses %s with 6200, and takes a good one afterwards", async (_name, key) => {
    const { pending } = await begin("OTP");
    await expect(client.completeLink(pending, "123456", key)).rejects.toMatchObject({
      code: "6200",
    });
    await client.completeLink(pending, "123456", new GenericKey());
    await expect(client.completeLink(pending, "123456", new GenericKey())).rejects.toMatchObject({
      code: "3106",
    });
  });
});

describe("revocation", () => {
  const consentsOf = (consentId: string) =>
    bank.sql("SELECT id, status FROM payglot.consents WHERE details->>'consentId' = $1", [
      consentId,
    ]);

  test("by the PISP ends the engine's consent too, and only that PISP may", async () => {
    const { link, ask } = await setScene(bank, pisp);
    await expect((await addPisp(bank)).client.unlink(link)).rejects.toMatchObject({ code: "6103" });
    await client.unlink(link);
    await expect(ask()).rejects.toMatchObject({ code: "6103" });
    await expect.poll(() => consentsOf(link.consentId)).toMatchObject([{ status: "revoked" }]);
  });

  test("by the bank reaches the PISP, and stops a request that was waiting", async () => {
    const { link, key, ask, balances } = await setScene(bank, pisp);
    const terms = await ask();
    await bank.admin("DELETE", `/admin/consents/${(await consentsOf(link.consentId))[0].id}`);
    await expect(client.approve(terms, key)).rejects.toMatchObject({ code: "6103" });
    await expect
      .poll(
        () =>
          pisp.callbacks.findLast(({ path }) => path === `/consents/${link.consentId}`)?.body
            .status,
      )
      .toBe("REVOKED");
    expect(await balances()).toEqual(["100.00", "0.00"]);
  });

  test("of one device's link leaves the other's working", async () => {
    const { payer, link, key, ask, pay } = await setScene(bank, pisp);
    const second = await pisp.link(payer.id);
    expect(await pay()).toMatchObject({ transactionState: "COMPLETED" });
    await client.unlink(link);
    await expect(client.approve(await ask(), key)).rejects.toMatchObject({ code: "6201" });
    expect(await client.approve(await ask(), second.key)).toMatchObject({
      transactionState: "COMPLETED",
    });
  });
});

test("a request that nobody finishes ends with 6102, and a finished one stays", async () => {
  const { pending } = await begin("OTP");
  const { pay } = await setScene(bank, pisp);
  const expiration = new Date(+(await bank.advance("PT16M")) + 60_000);
  const errors = () =>
    pisp.callbacks.filter(
      ({ path }) => path === `/consentRequests/${pending.consentRequestId}/error`,
    );
  await expect.poll(errors).toMatchObject([{ body: { errorInformation: { errorCode: "6102" } } }]);
  expect(await pay({ expiration })).toMatchObject({ transactionState: "COMPLETED" });
});
