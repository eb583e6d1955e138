import type { Customer } from "../engine/accounts/account.ts";
import type { Queryable } from "../store/database.ts";
import { Authenticators } from "./authenticators.ts";
import { Lockout } from "./lockout.ts";
import { hashPassword, matchesPassword } from "./secrets.ts";
import type { Vault } from "./vault.ts";

export interface SignInAttempt {
  /** Failures count per channel, so that one client cannot lock a customer out of the others. */
  readonly channel: string;
  readonly password: string;
  /** Checked when it is given. */
  readonly oneTimeCode?: string;
}

/** Checks customers' credentials, and locks a channel out after repeated failures. */
export class SignIn {
  readonly authenticators: Authenticators;
  readonly #db: Queryable;
  readonly #lockout: Lockout;
  readonly #fixedCode: string | undefined;

  /** In the sandbox, `fixedCode` passes for the code of everyone's authenticator. */
  constructor(db: Queryable, vault: Vault, fixedCode: string | undefined) {
    this.authenticators = new Authenticators(db, vault);
    this.#db = db;
    this.#lockout = new Lockout(db);
    this.#fixedCode = fixedCode;
  }

  async check(customer: Customer | undefined, attempt: SignInAttempt): Promise<boolean> {
    const { password, oneTimeCode } = attempt;
    const hasPassword = await matchesPassword(password, customer?.passwordHash);
    if (!customer) return false;
    const isCorrect =
      hasPassword && (oneTimeCode === undefined || (await this.#matches(customer.id, oneTimeCode)));
    // Counted apart, or a right password alone would wipe out the wrong guesses at a code.
    const channel = oneTimeCode === undefined ? attempt.channel : `${attempt.channel} with code`;
    return this.#lockout.count(customer.id, channel, isCorrect);
  }

  /** Whether the customer has a code to give without being sent one. */
  async hasOwnCode(customerId: string): Promise<boolean> {
    return this.#fixedCode !== undefined || this.authenticators.has(customerId);
  }

  /**
   * The code of the customer's authenticator. `OneTimeCodes` checks those that are sent. Give it a
   * channel of its own, or a right password would reset the count.
   */
  async checkCode(customerId: string, channel: string, code: string): Promise<boolean> {
    return this.#lockout.count(customerId, channel, await this.#matches(customerId, code));
  }

  /** Also lifts the customer's lock-outs, and ends the sign-ins and tokens of the old password. */
  async setPassword(customerId: string, password: string): Promise<void> {
    await this.#db.query(
      `WITH unlocked AS (DELETE FROM failed_sign_ins WHERE customer_id = $1),
         signed_out AS (DELETE FROM customer_sessions WHERE customer_id = $1),
         withdrawn AS (DELETE FROM access_tokens WHERE customer_id = $1)
       UPDATE customers SET password_hash = $2 WHERE id = $1`,
      [customerId, await hashPassword(password)],
    );
  }

  async #matches(customerId: string, code: string): Promise<boolean> {
    return code === this.#fixedCode || this.authenticators.check(customerId, code);
  }
}
