import type { Customer } from "../engine/accounts/account.ts";
import type { Queryable } from "../store/database.ts";
import { Lockout } from "./lockout.ts";
import { hashSecret, matchesPassword, matchesSecret } from "./secrets.ts";

export interface SignInAttempt {
  /** Failures count per channel, so that one client cannot lock a customer out of the others. */
  readonly channel: string;
  readonly password: string;
  /** Checked when it is given. */
  readonly oneTimeCode?: string;
}

/** Checks customers' credentials, and locks a channel out after repeated failures. */
export class SignIn {
  readonly #lockout: Lockout;
  readonly #codeHash: string;

  constructor(db: Queryable, oneTimeCode: string) {
    this.#lockout = new Lockout(db);
    this.#codeHash = hashSecret(oneTimeCode);
  }

  async check(customer: Customer | undefined, attempt: SignInAttempt): Promise<boolean> {
    const { password, oneTimeCode } = attempt;
    const isCorrect =
      (await matchesPassword(password, customer?.passwordHash)) &&
      (oneTimeCode === undefined || matchesSecret(oneTimeCode, this.#codeHash));
    return customer ? this.#lockout.count(customer.id, attempt.channel, isCorrect) : false;
  }

  /** The customer's own second factor, not a code that was sent: `OneTimeCodes` checks those.
   * Give it a channel of its own, or a right password would reset it. */
  checkCode(customerId: string, channel: string, code: string): Promise<boolean> {
    return this.#lockout.count(customerId, channel, matchesSecret(code, this.#codeHash));
  }
}
