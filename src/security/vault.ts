import { hkdfSync } from "node:crypto";

/** Keeps secrets that have to be read back, such as private keys. */
export interface Vault {
  /** `label` says whose secret it is, so that one cannot be moved into another's row. */
  seal(label: string, secret: string): Promise<string>;
  open(label: string, sealed: string): Promise<string>;
}

/** The sandbox's secrets guard no money, and its user may want to read them. */
export const PLAIN_VAULT: Vault = {
  seal: async (_label, secret) => secret,
  open: async (_label, sealed) => sealed,
};

/** Seals as a compact JWE (RFC 7516) with AES-256-GCM, after the id of its key and a colon. */
export class MasterKeyVault implements Vault {
  readonly keyId: string;
  readonly #keys = new Map<string, Uint8Array>();

  /** Seals under `masterKey`. `otherKey` only opens, which is what a rotation needs. */
  constructor(masterKey: string, otherKey?: string) {
    this.keyId = this.#add(masterKey);
    if (otherKey !== undefined) this.#add(otherKey);
  }

  canOpen(keyId: string): boolean {
    return this.#keys.has(keyId);
  }

  async seal(label: string, secret: string): Promise<string> {
    const { CompactEncrypt } = await import("jose");
    const jwe = await new CompactEncrypt(Buffer.from(secret))
      .setProtectedHeader({ alg: "dir", enc: "A256GCM", label })
      .encrypt(this.#key(this.keyId));
    return `${this.keyId}:${jwe}`;
  }

  async open(label: string, sealed: string): Promise<string> {
    const { compactDecrypt } = await import("jose");
    const [keyId = "", jwe = ""] = sealed.split(":");
    const { plaintext, protectedHeader } = await compactDecrypt(jwe, this.#key(keyId), {
      keyManagementAlgorithms: ["dir"],
    });
    if (protectedHeader.label !== label) throw new Error("A secret was sealed for another row");
    return Buffer.from(plaintext).toString();
  }

  #key(keyId: string): Uint8Array {
    const key = this.#keys.get(keyId);
    if (!key) throw new Error("A secret is sealed under a master key that this instance lacks");
    return key;
  }

  #add(masterKey: string): string {
    const derive = (use: string, bytes: number): Buffer =>
      Buffer.from(hkdfSync("sha256", masterKey, "payglot", use, bytes));
    const keyId = derive("key id", 8).toString("hex");
    this.#keys.set(keyId, derive("sealing", 32));
    return keyId;
  }
}
