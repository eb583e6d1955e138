import { hash, randomBytes, scrypt, timingSafeEqual } from "node:crypto";

const SCRYPT = { N: 16_384, r: 8, p: 1 };
const KEY_BYTES = 32;

export function newSecret(): string {
  return randomBytes(32).toString("hex");
}

/** For long random secrets, which need no salt or stretching and are checked on every request. */
export function hashSecret(secret: string): string {
  return hash("sha256", secret, "base64url");
}

export function matchesSecret(secret: string, storedHash: string): boolean {
  return isSame(hashSecret(secret), storedHash);
}

/** For secrets that people choose. The cost is stored with the hash, so that it can be raised. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  return ["scrypt", SCRYPT.N, salt, await stretch(password, salt, SCRYPT.N)].join("$");
}

/** Takes as long without a hash as with one, so that timing does not show who is a customer. */
export async function matchesPassword(
  password: string,
  stored: string | undefined,
): Promise<boolean> {
  const [, cost = SCRYPT.N, salt = "", key = ""] = stored?.split("$") ?? [];
  return isSame(await stretch(password, salt, Number(cost)), key);
}

function stretch(password: string, salt: string, N: number): Promise<string> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize("NFKC"), salt, KEY_BYTES, { ...SCRYPT, N }, (error, key) =>
      error ? reject(error) : resolve(key.toString("base64url")),
    );
  });
}

function isSame(one: string, other: string): boolean {
  return one.length === other.length && timingSafeEqual(Buffer.from(one), Buffer.from(other));
}
