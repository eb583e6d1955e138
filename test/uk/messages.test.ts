import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { addCardholder, addSandboxClient, refusalOf } from "../support/uk.ts";
import { gbp, IAT, ISS, payer, Risk, single, TAN } from "./payer.ts";

const folder = await mkdtemp(join(tmpdir(), "payglot-test-"));
const tariff = join(folder, "tariff.json");
await writeFile(tariff, JSON.stringify({ fees: [{ product: "uk/chaps", fixed: "25" }] }));
const bank = await useBank({ tariff }).finally(() => rm(folder, { recursive: true }));
const party = await payer(bank);
const PAYMENT = "domestic-payment";
const Data = { Initiation: single() };
const text = JSON.stringify({ Data, Risk });
const signedAs = async (signature: string | undefined, by = party, body = text) =>
  refusalOf(await by.ask(PAYMENT, Data, { body, headers: { "x-jws-signature": signature } }));

describe("a signature", () => {
  test("covers the bytes as they were sent", async () => {
    const spaced = `\ufeff${JSON.stringify({ Data, Risk }, null, 2)}\r\n`;
    expect(
      await signedAs(party.detached(spaced, { typ: "JOSE", cty: "json" }), party, spaced),
    ).toBe("201");
    expect(await signedAs(party.detached(text), party, spaced)).toBe(
      "400 Signature.Invalid x-jws-signature",
    );
  });

  test("is needed, detached and by the client's own key", async () => {
    const attached = party
      .detached(text)
      .replace("..", `.${Buffer.from(text).toString("base64url")}.`);
    expect(await signedAs(undefined)).toBe("400 Signature.Missing x-jws-signature");
    for (const malformed of [attached, "text", "e30", "bm90..c2ln"])
      expect(await signedAs(malformed)).toBe("400 Signature.Malformed x-jws-signature");
    expect(await signedAs(party.detached(text, {}, bank.client.privateJwk))).toBe(
      "400 Signature.Invalid x-jws-signature",
    );
  });

  test.each(["alg", "kid", IAT, ISS, TAN, "crit"])("needs %s", async (name) => {
    expect(await signedAs(party.detached(text, { [name]: undefined }))).toBe(
      `400 Signature.MissingClaim ${name}`,
    );
  });

  test.each([
    ["alg", "none"],
    ["alg", "RS256"],
    ["kid", "unknown"],
    ["b64", false],
    ["typ", "JWT"],
    ["cty", "text/plain"],
    ["crit", [IAT, ISS]],
    ["crit", [IAT, ISS, TAN, "b64"]],
    [IAT, "1501497671"],
    [IAT, 4e9],
    [ISS, "someone/else"],
    [TAN, "elsewhere.example"],
  ])("is refused when %s is %j", async (name, value) => {
    expect(await signedAs(party.detached(text, { [name]: value }))).toBe(
      `400 Signature.InvalidClaim ${name}`,
    );
  });

  test("names the issuer and trust anchor that are registered, or any for a relaxed client", async () => {
    const claims = { [ISS]: "org/software", [TAN]: "directory.example" };
    const uk = { signatureIssuer: "org/software", trustAnchor: "directory.example" };
    const registered = await payer(bank, "v3.1", await addSandboxClient(bank, { uk }));
    for (const by of [registered, await payer(bank, "v3.1", bank.client)])
      expect(await signedAs(by.detached(text, claims), by)).toBe("201");
    expect(await signedAs(registered.detached(text), registered)).toBe(
      `400 Signature.InvalidClaim ${ISS}`,
    );
  });
});

describe("an idempotency key", () => {
  const idFor = async (key: string, by = party) =>
    (await by.ask(PAYMENT, Data, { key })).body.Data.ConsentId;

  test("is needed, and has at most 40 characters", async () => {
    const keyed = async (key: string) => refusalOf(await party.ask(PAYMENT, Data, { key }));
    expect(await keyed("")).toBe("400 Header.Missing x-idempotency-key");
    expect(await keyed("k".repeat(41))).toBe("400 Header.Invalid x-idempotency-key");
    expect(await keyed("k".repeat(40))).toBe("201");
  });

  test("stands for one body of one client, for 24 hours at a time", async () => {
    const first = await idFor("daily");
    expect(await idFor("daily", await payer(bank, "v3.1", await addSandboxClient(bank)))).not.toBe(
      first,
    );
    const other = await party.ask(PAYMENT, { Initiation: single("11.00") }, { key: "daily" });
    expect(refusalOf(other)).toBe("400 Header.Invalid x-idempotency-key");
    await bank.advance("PT23H");
    expect(await idFor("daily")).toBe(first);
    await bank.advance("PT1H");
    const second = await idFor("daily");
    expect([second === first, await idFor("daily")]).toEqual([false, second]);
  });

  test("makes one payment of many copies, and answers each with it", async () => {
    const customer = await addCardholder(bank);
    const consent = await party.grant(PAYMENT, Data, customer);
    const answers = await Promise.all(
      Array.from({ length: 8 }, () => consent.submit({}, { key: "once" })),
    );
    answers.push(await consent.submit({}, { key: "once" }));
    expect(answers.map(({ status }) => status)).toEqual(Array(9).fill(201));
    expect(new Set(answers.map(({ body }) => body.Data.DomesticPaymentId)).size).toBe(1);
    expect((await bank.account(customer)).balance).toBe("90.00");
  });

  test("is not what stops a second payment: of many with their own keys, one is made", async () => {
    const customer = await addCardholder(bank);
    const consent = await party.grant(PAYMENT, Data, customer);
    const answers = await Promise.all(Array.from({ length: 8 }, () => consent.submit()));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, ...Array(7).fill(400)]);
    expect((await bank.account(customer)).balance).toBe("90.00");
  });
});

test("a CHAPS payment states its charge beforehand, and takes it", async () => {
  const customer = await addCardholder(bank);
  const consent = await party.grant(
    PAYMENT,
    { Initiation: single("10.00", { LocalInstrument: "UK.OBIE.CHAPS" }) },
    customer,
  );
  const Charges = [
    { ChargeBearer: "BorneByDebtor", Type: "UK.OBIE.CHAPSOut", Amount: gbp("25.00") },
  ];
  expect([consent.created.Data.Charges, (await consent.submit()).body.Data.Charges]).toEqual([
    Charges,
    Charges,
  ]);
  expect((await bank.account(customer)).balance).toBe("65.00");
});
