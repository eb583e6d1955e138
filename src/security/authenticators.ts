import { randomBytes } from "node:crypto";
import type { Queryable } from "../store/database.ts";
import type { Vault } from "./vault.ts";

const STEP_MS = 30_000;
// RFC 4226, 4, recommends 160 bits.
const SECRET_BYTES = 20;

export interface Enrolment {
  /** In base32, for typing. */
  readonly secret: string;
  /** For a QR code. */
  readonly uri: string;
}

/** Customers' authenticator apps: TOTP (RFC 6238) with six digits, 30 seconds and SHA-1. */
export class Authenticators {
  readonly #db: Queryable;
  readonly #vault: Vault;

  constructor(db: Queryable, vault: Vault) {
    this.#db = db;
    this.#vault = vault;
  }

  /** Replaces any earlier one. The secret is never shown again. */
  async enrol(customerId: string, issuer: string): Promise<Enrolment> {
    const { Secret, TOTP } = await import("otpauth");
    const secret = Secret.fromHex(randomBytes(SECRET_BYTES).toString("hex"));
    await this.#db.query(
      `INSERT INTO authenticators (customer_id, secret) VALUES ($1, $2)
       ON CONFLICT (customer_id) DO UPDATE SET secret = $2, last_step = 0`,
      [customerId, await this.#vault.seal(customerId, secret.base32)],
    );
    const uri = new TOTP({ issuer, label: customerId, secret }).toString();
    return { secret: secret.base32, uri };
  }

  async remove(customerId: string): Promise<void> {
    await this.#db.query("DELETE FROM authenticators WHERE customer_id = $1", [customerId]);
  }

  async has(customerId: string): Promise<boolean> {
    return (await this.#sealedSecret(customerId)) !== undefined;
  }

  /** Allows one step of drift either way, and each code once (RFC 6238, 5.2). */
  async check(customerId: string, token: string): Promise<boolean> {
    const sealed = await this.#sealedSecret(customerId);
    if (!sealed || !/^\d{6}$/.test(token)) return false;
    const { Secret, TOTP } = await import("otpauth");
    const secret = Secret.fromBase32(await this.#vault.open(customerId, sealed));
    const timestamp = Date.now();
    const drift = TOTP.validate({ token, secret, timestamp, window: 1 });
    if (drift === null) return false;
    const used = await this.#db.query(
      "UPDATE authenticators SET last_step = $2 WHERE customer_id = $1 AND last_step < $2 RETURNING 1",
      [customerId, Math.floor(timestamp / STEP_MS) + drift],
    );
    return used.length > 0;
  }

  async #sealedSecret(customerId: string): Promise<string | undefined> {
    const [row] = await this.#db.query<{ secret: string }>(
      "SELECT secret FROM authenticators WHERE customer_id = $1",
      [customerId],
    );
    return row?.secret;
  }
}
