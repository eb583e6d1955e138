import { type Static, Type } from "@sinclair/typebox";
import { Problem } from "../../../http/problem.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Call } from "../call.ts";
import { STANDARD, settingsOf } from "../settings.ts";

const ENCRYPTED = "psuData.encryptedPassword";

export const PsuData = Type.Partial(
  Type.Object({
    password: Type.String({ minLength: 1, maxLength: 256 }),
    encryptedPassword: Type.String({ minLength: 1, maxLength: 4000 }),
  }),
  { ...CLOSED, minProperties: 1, maxProperties: 1 },
);

/** The standard leaves encryption to the bank. Here it is a compact JWE to a key of the issuer. */
export async function readPassword(
  { services, client, issuer }: Call,
  { password = "", encryptedPassword }: Static<typeof PsuData>,
): Promise<string> {
  if (!encryptedPassword) {
    if (settingsOf(client).requireEncryptedPassword)
      throw new Problem("missing", "is required", ENCRYPTED);
    return password;
  }
  const [{ compactDecrypt }, keys] = await Promise.all([
    import("jose"),
    services.keys.of(STANDARD),
  ]);
  const keyNamed = ({ kid }: { kid?: string }): typeof keys.encryption.privateKey =>
    (keys.all.find((key) => key.use === "enc" && key.kid === kid) ?? keys.encryption).privateKey;
  try {
    const options = { keyManagementAlgorithms: ["RSA-OAEP-256"] };
    const { plaintext } = await compactDecrypt(encryptedPassword, keyNamed, options);
    return Buffer.from(plaintext).toString();
  } catch {
    const expected = `must be a compact JWE, with RSA-OAEP-256 to the enc key of ${issuer.url}`;
    throw new Problem("malformed", expected, ENCRYPTED);
  }
}
