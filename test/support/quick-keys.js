// Searching for an RSA key's primes takes up to a second, and each server needs several keys. Once
// this file is loaded, in a test worker or a child process, keys are made from known primes instead.
// They sign and decrypt like any other, and are trivial to break.
import crypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { isDeepStrictEqual, promisify } from "node:util";

const E = 65537n;

/** The first primes after 13 * 2^1020, as their distance from it less one. */
const PRIMES = [
  1124, 1250, 3692, 4292, 4868, 5448, 6008, 6294, 6320, 6788, 8718, 9504, 9654, 10890, 11120, 11132,
  11882, 12338, 12798, 13634, 14774, 15264, 15468, 15828, 18470, 21278, 21768, 22982, 23222, 24942,
  25212, 25854, 26262, 26312, 28400, 29352, 29390, 29514, 29772, 29810, 29832, 30230, 30980, 31454,
  33120, 33392, 33462, 33612, 34710, 37424, 38238, 38468, 38888, 39122, 40310, 40560, 41688, 42068,
  42804, 43410, 44400, 44600, 44930, 45084, 45230, 46460, 47504, 49704, 50984, 55152, 55212, 55694,
  56054, 56694, 57662, 58178, 59874, 60360, 60740, 60810, 62564, 64070, 64392, 64620, 65354, 65528,
  66518, 66662, 67412, 69908, 70022, 70124, 70922, 70928, 71180, 71664, 72780, 73058, 73448, 74010,
  75234, 75398, 75654, 75878, 77724, 77738, 79950, 80240, 80562, 80982, 81684, 82104, 82340, 82914,
  84768, 85130, 85440, 86178, 86354, 87288, 87438, 88044, 88622, 90114, 90260, 90308, 91010, 91332,
].map((offset) => (13n << 1020n) + 1n + BigInt(offset));

const PAIRS = PRIMES.flatMap((p, index) => PRIMES.slice(0, index).map((q) => [p, q]));

// Processes start far apart in the list, so that a test's servers and clients get different keys.
let next = process.pid * 997;

function inverse(value, modulus) {
  let [a, b, x, y] = [value, modulus, 1n, 0n];
  while (b > 0n) [a, b, x, y] = [b, a % b, y, x - (a / b) * y];
  return (x + modulus) % modulus;
}

function encode(value) {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex").toString("base64url");
}

function nextKeyPair() {
  const [p, q] = PAIRS[next++ % PAIRS.length];
  const d = inverse(E, (p - 1n) * (q - 1n));
  const parts = { n: p * q, e: E, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  const fields = Object.entries(parts).map(([name, value]) => [name, encode(value)]);
  const key = { kty: "RSA", ...Object.fromEntries(fields) };
  const privateKey = crypto.createPrivateKey({ key, format: "jwk" });
  return { privateKey, publicKey: crypto.createPublicKey(privateKey) };
}

const isUsual = (type, options) =>
  type === "rsa" && isDeepStrictEqual(options, { modulusLength: 2048 });

const { generateKeyPair, generateKeyPairSync } = crypto;
const generate = promisify(generateKeyPair);

crypto.generateKeyPair = Object.assign(generateKeyPair.bind(crypto), {
  [promisify.custom]: async (...wish) => (isUsual(...wish) ? nextKeyPair() : generate(...wish)),
});
crypto.generateKeyPairSync = (...wish) =>
  isUsual(...wish) ? nextKeyPair() : generateKeyPairSync(...wish);
syncBuiltinESMExports();
