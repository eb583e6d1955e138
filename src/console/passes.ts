import type { Operators } from "../security/operators.ts";
import { hashSecret, newSecret } from "../security/secrets.ts";
import type { Queryable } from "../store/database.ts";
import type { Mode } from "../store/mode.ts";

export const SIGN_IN_PATH = "/console/sign-in";
export const SESSION_SECONDS = 12 * 3600;

// A live server's output is collected and kept, so its link soon becomes worthless.
const LINK_SECONDS = { sandbox: 7 * 86_400, live: 900 } satisfies Record<Mode, number>;

const IS_VALID = "hash = $1 AND kind = $2 AND expires_at > now()";

/** Sign-in links and sessions. Only hashes are stored, and each ends with its admin token. */
export class Passes {
  readonly #db: Queryable;
  readonly #mode: Mode;
  readonly #operators: Operators;

  constructor(db: Queryable, mode: Mode, operators: Operators) {
    this.#operators = operators;
    this.#db = db;
    this.#mode = mode;
  }

  async issueLink(origin: string, adminToken: string): Promise<string> {
    const key = await this.#issue("link", hashSecret(adminToken), LINK_SECONDS[this.#mode]);
    return `${origin}${SIGN_IN_PATH}?key=${key}`;
  }

  /** Returns a session. In live mode the link is then used up. */
  async redeemLink(key: string): Promise<string | undefined> {
    const [link] = await this.#db.query<{ admin_hash: string }>(
      this.#mode === "live"
        ? `DELETE FROM console_passes WHERE ${IS_VALID} RETURNING admin_hash`
        : `SELECT admin_hash FROM console_passes WHERE ${IS_VALID}`,
      [hashSecret(key), "link"],
    );
    if (!link || !(await this.#operators.identify(link.admin_hash))) return undefined;
    return this.#issue("session", link.admin_hash, SESSION_SECONDS);
  }

  /** The caller has checked the token. */
  beginSession(adminToken: string): Promise<string> {
    return this.#issue("session", hashSecret(adminToken), SESSION_SECONDS);
  }

  /** The name of the session's operator, while it lasts. */
  async operatorOf(session: string): Promise<string | undefined> {
    const [pass] = await this.#db.query<{ admin_hash: string }>(
      `SELECT admin_hash FROM console_passes WHERE ${IS_VALID}`,
      [hashSecret(session), "session"],
    );
    return pass && this.#operators.identify(pass.admin_hash);
  }

  async endSession(session: string): Promise<void> {
    await this.#db.query("DELETE FROM console_passes WHERE hash = $1", [hashSecret(session)]);
  }

  async #issue(kind: "link" | "session", adminHash: string, seconds: number): Promise<string> {
    const secret = newSecret();
    await this.#db.query(
      `WITH pruned AS (DELETE FROM console_passes WHERE expires_at <= now())
       INSERT INTO console_passes VALUES ($1, $2, $3, now() + $4 * interval '1 s')`,
      [hashSecret(secret), kind, adminHash, seconds],
    );
    return secret;
  }
}
