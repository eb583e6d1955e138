import { vi } from "vitest";
import * as secrets from "../../src/security/secrets.ts";

const { hashPassword } = secrets;
const hashes = new Map<string, Promise<string>>();

/**
 * Hashing is slow by design, and the tests give one password to thousands of customers. A worker
 * hashes each password once, at the product's cost. Every sign-in still checks it in full.
 */
export function reusePasswordHashes() {
  vi.spyOn(secrets, "hashPassword").mockImplementation((password) => {
    const hash = hashes.get(password) ?? hashPassword(password);
    hashes.set(password, hash);
    return hash;
  });
}
