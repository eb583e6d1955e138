import { constants, generateKeyPairSync, sign } from "node:crypto";
import fc from "fast-check";
import { compactVerify, createLocalJWKSet, jwtVerify } from "jose";
import { afterEach, expect, test, vi } from "vitest";
import { checkClaims } from "../../src/standards/uae/claims.ts";
import { signCompact, verifyCompact } from "../../src/standards/uae/jws.ts";

const SEEDED = { seed: 20240311, numRuns: 500 };
const [own, other, weak] = [2048, 2048, 1024].map((modulusLength) =>
  generateKeyPairSync("rsa", { modulusLength }),
);
const jwk = ({ publicKey }, kid, use = "sig") => ({
  ...publicKey.export({ format: "jwk" }),
  kid,
  use,
});
const keys = createLocalJWKSet({
  keys: [jwk(own, "own"), jwk(other, "enc", "enc"), jwk(weak, "weak")],
});
const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
const succeeds = (attempt) =>
  Promise.resolve()
    .then(attempt)
    .then(
      () => true,
      () => false,
    );

/** Mostly the first, so that many cases have a single fault or none. */
const mostly = (usual, ...others) =>
  fc.oneof({ weight: 6, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));

function jwsOf(header, claims, key = own.privateKey, saltLength = 32) {
  const input = `${encode(header)}.${encode(claims)}`;
  const padding = saltLength === null ? undefined : constants.RSA_PKCS1_PSS_PADDING;
  const options = { key, padding, saltLength: saltLength ?? undefined };
  return `${input}.${sign("sha256", Buffer.from(input), options).toString("base64url")}`;
}

afterEach(() => vi.useRealTimers());

test("jose verifies what is signed", async () => {
  const jwt = await signCompact({ kid: "own" }, { name: "مرحبا" }, own.privateKey);
  expect(await jwtVerify(jwt, keys)).toMatchObject({
    protectedHeader: { alg: "PS256", kid: "own" },
    payload: { name: "مرحبا" },
  });
});

test("a signature is accepted exactly when jose accepts it", async () => {
  const part = (jws, index, text) => jws.split(".").with(index, text).join(".");
  const cases = fc.record({
    alg: mostly("PS256", "none", "RS256", "HS256", "PS384", "ps256", ["PS256"], undefined),
    signer: mostly(["own", own], ["own", other], ["enc", other], ["weak", weak], [undefined, own]),
    more: mostly(
      {},
      { crit: ["exp"], exp: 1 },
      { crit: [] },
      { crit: ["b64"], b64: true },
      { crit: ["b64"] },
      { jwk: jwk(other, "own") },
    ),
    saltLength: mostly(32, 0, 20, null),
    damage: mostly(
      (jws) => jws,
      (jws) => part(jws, 1, encode({ amount: 2 })),
      (jws) => part(jws, 2, ""),
      (jws) => part(jws, 0, encode(null)),
      (jws) => jws.slice(0, -4),
      (jws) => `${jws}==`,
      (jws) => `${jws}!`,
      (jws) => `${jws}.`,
    ),
  });
  const verdicts = new Set();
  const property = fc.asyncProperty(cases, async ({ alg, signer, more, saltLength, damage }) => {
    const [kid, { privateKey }] = signer;
    const jws = damage(jwsOf({ alg, kid, ...more }, { amount: 1 }, privateKey, saltLength));
    const result = await verifyCompact(jws, keys);
    const isValid = await succeeds(() => compactVerify(jws, keys, { algorithms: ["PS256"] }));
    expect(`${result}` === '{"amount":1}').toBe(isValid);
    verdicts.add(`${result}`);
  });
  await fc.assert(property, SEEDED);
  expect(verdicts).toEqual(new Set(['{"amount":1}', "malformed", "header", "signature"]));
});

test("claims are accepted exactly when jose accepts them and they were not issued in the future", async () => {
  const now = 2_000_000_000;
  vi.setSystemTime(now * 1000);
  const times = [now - 6, now - 5, now - 4, now + 5, now + 6, `${now}`, null, undefined];
  const cases = fc.record({
    iss: mostly("client", "other", ["client"], null, undefined),
    aud: mostly("bank", ["other", "bank"], ["other"], "bank2", [["bank"]], undefined),
    exp: mostly(now + 60, ...times),
    nbf: mostly(now, ...times),
    iat: mostly(now, ...times),
  });
  const required = ["iss", "aud", "exp", "nbf"];
  const expected = { issuer: "client", audience: "bank" };
  const options = { ...expected, requiredClaims: required, clockTolerance: 5 };
  const verdicts = new Set();
  const property = fc.asyncProperty(cases, async (claims) => {
    const jwt = jwsOf({ alg: "PS256", kid: "own" }, claims);
    const isValid = (await succeeds(() => jwtVerify(jwt, keys, options))) && claims.iat !== now + 6;
    expect(await succeeds(() => checkClaims(claims, { ...expected, required }))).toBe(isValid);
    verdicts.add(isValid);
  });
  await fc.assert(property, SEEDED);
  expect(verdicts.size).toBe(2);
});
