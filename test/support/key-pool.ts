import crypto, { type KeyPairKeyObjectResult } from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { isDeepStrictEqual, promisify } from "node:util";

const original = crypto.generateKeyPair;
const generate = promisify(original);
const pool: Promise<KeyPairKeyObjectResult>[] = [];
let taken = 0;

/**
 * Searching for primes takes 0.2 s for each RSA key, and a server needs several. A worker keeps
 * the keys that it has made, and its next test file gets them again. No file gets one key twice.
 */
function generateOrReuse(type: "rsa", options: { modulusLength: number }) {
  if (type !== "rsa" || !isDeepStrictEqual(options, { modulusLength: 2048 })) {
    return generate(type, options);
  }
  pool[taken] ??= generate(type, options);
  return pool[taken++];
}

crypto.generateKeyPair = Object.assign(original.bind(crypto), {
  [promisify.custom]: generateOrReuse,
});
syncBuiltinESMExports();

/** Call it only between test files, when no server is running. */
export function returnKeysToPool() {
  taken = 0;
}
