import { randomBytes, scryptSync } from "node:crypto";
import { vi } from "vitest";
import * as secrets from "../../src/security/secrets.ts";

const N = 16;

/**
 * Hashing is slow by design, and the tests sign thousands of customers in. A hash states its own
 * cost, so servers in this process store cheap ones, and check them as they would any other.
 * Servers in child processes, and recorded releases, have the product's cost.
 */
export function hashPasswordsCheaply() {
  vi.spyOn(secrets, "hashPassword").mockImplementation(async (password) => {
    const salt = randomBytes(16).toString("base64url");
    const key = scryptSync(password.normalize("NFKC"), salt, 32, { N }).toString("base64url");
    return ["scrypt", N, salt, key].join("$");
  });
}
