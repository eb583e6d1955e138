import type { Customer } from "../engine/accounts/account.ts";
import type { Queryable } from "../store/database.ts";
import { hashSecret, matchesPassword, matchesSecret } from "./secrets.ts";

const MAX_FAILURES = 5;
const RECENT = "failed_sign_ins.last_failed_at > now() - interval '15 minutes'";

export interface SignInAttempt {
  /** Failures count per channel, so that one client cannot lock a customer out of the others. */
  readonly channel: string;
  readonly password: string;
  /** Checked when it is given. */
  readonly oneTimeCode?: string;
}

/** Checks customers' credentials, and locks a channel out after repeated failures. */
export class SignIn {
  readonly #db: Queryable;
  readonly #codeHash: string;

  constructor(db: Queryable, oneTimeCode: string) {
    this.#db = db;
    this.#codeHash = hashSecret(oneTimeCode);
  }

  async check(customer: Customer | undefined, attempt: SignInAttempt): Promise<boolean> {
    const { password, oneTimeCode } = attempt;
    const isCorrect =
      (await matchesPassword(password, customer?.passwordHash)) &&
      (oneTimeCode === undefined || matchesSecret(oneTimeCode, this.#codeHash));
    return customer ? this.#count(customer.id, attempt.channel, isCorrect) : false;
  }

  /** The second factor on its own. Give it a channel of its own, or a right password would reset it. */
  checkCode(customerId: string, channel: string, code: string): Promise<boolean> {
    return this.#count(customerId, channel, matchesSecret(code, this.#codeHash));
  }

  /** Records the attempt, and returns whether it is both correct and not locked out. */
  async #count(customerId: string, channel: string, isCorrect: boolean): Promise<boolean> {
    const key = [customerId, channel];
    if (!isCorrect) {
      await this.#db.query(
        `INSERT INTO failed_sign_ins VALUES ($1, $2, 1, now())
         ON CONFLICT (customer_id, channel) DO UPDATE SET last_failed_at = now(),
           failures = CASE WHEN ${RECENT} THEN failed_sign_ins.failures + 1 ELSE 1 END`,
        key,
      );
      return false;
    }
    // The lock is read after the slow hash, so guesses made all at once cannot slip past it.
    const [failed] = await this.#db.query<{ locked: boolean }>(
      `UPDATE failed_sign_ins
       SET failures = CASE WHEN ${RECENT} AND failures >= ${MAX_FAILURES} THEN failures ELSE 0 END
       WHERE customer_id = $1 AND channel = $2 RETURNING failures > 0 AS locked`,
      key,
    );
    return !failed?.locked;
  }
}
