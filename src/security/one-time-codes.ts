import type { Details } from "../engine/details.ts";
import { Problem } from "../http/problem.ts";
import type { Queryable } from "../store/database.ts";
import { Lockout, MAX_FAILURES } from "./lockout.ts";
import { hashSecret, matchesSecret } from "./secrets.ts";
import type { Vault } from "./vault.ts";

export const CODE_LENGTH = 6;

/** What a code is good for. */
export interface CodeScope {
  readonly customerId: string;
  /** The one thing that the code confirms, such as `berlin AUTHORISATION-ID`. */
  readonly reference: string;
  /** The third party that will pass the code on. Absent on Payglot's own pages. */
  readonly clientId?: string;
}

export interface CodeRequest extends CodeScope {
  readonly purpose: "sign_in" | "payment" | "consent";
  /** For the text of the message: the amount and the payee, or the client's name. */
  readonly details?: Details;
}

/** Where codes come from and how they reach the customer. Nothing else differs between the modes. */
export interface CodeChannel {
  readonly lifetimeSeconds: number;
  /** How many codes one client may have sent to one customer within their lifetime. */
  readonly maxOutstanding: number;
  newCode(): string;
  deliver(code: string, request: CodeRequest): Promise<void>;
}

/** Codes that are sent to a customer. Call `send` when the step begins, then `check` the answer. */
export class OneTimeCodes {
  readonly #db: Queryable;
  readonly #vault: Vault;
  readonly #channel: CodeChannel | undefined;
  readonly #lockout: Lockout;

  constructor(db: Queryable, vault: Vault, channel: CodeChannel | undefined) {
    this.#db = db;
    this.#vault = vault;
    this.#channel = channel;
    this.#lockout = new Lockout(db);
  }

  /** False in live mode without a code webhook. */
  get isAvailable(): boolean {
    return this.#channel !== undefined;
  }

  /**
   * Sends a code, which replaces any earlier one of the same scope, or throws an `unavailable`
   * problem. It calls the provider, so keep it out of transactions.
   */
  async send(request: CodeRequest): Promise<void> {
    const channel = this.#channel;
    if (!channel) throw new Problem("unavailable", "One-time codes cannot be sent");
    const { customerId, clientId = "" } = request;
    const [id, code] = [idOf(request), channel.newCode()];
    const stored = await this.#db.query(
      `INSERT INTO one_time_codes AS old (id, customer_id, client_id, code, expires_at)
       SELECT $1, $2, $3, $4, now() + $5 * interval '1 s'
       WHERE $6::bigint > (SELECT coalesce(sum(sends), 0) FROM one_time_codes
                   WHERE customer_id = $2 AND client_id = $3 AND expires_at > now())
       ON CONFLICT (id) DO UPDATE
       SET code = $4, failures = 0, sends = old.sends + 1, expires_at = excluded.expires_at
       RETURNING id`,
      [
        ...[id, customerId, clientId, await this.#vault.seal(id, code)],
        ...[channel.lifetimeSeconds, channel.maxOutstanding],
      ],
    );
    if (stored.length === 0) {
      throw new Problem("unavailable", "The customer has been sent too many codes: try later");
    }
    await channel.deliver(code, request);
  }

  /**
   * Whether this is the scope's code. A right one stays right until it expires, so a step that was
   * cut short can be repeated. Five wrong ones end it, and lock that client out for a while.
   */
  async check(scope: CodeScope, code: string): Promise<boolean> {
    const id = idOf(scope);
    // Counted before it is compared, so guesses made all at once get no more tries.
    const [row] = await this.#db.query<{ code: string }>(
      `UPDATE one_time_codes SET failures = failures + 1
       WHERE id = $1 AND expires_at > now() AND failures < ${MAX_FAILURES} RETURNING code`,
      [id],
    );
    if (!row) return false;
    const isCorrect = matchesSecret(code, hashSecret(await this.#vault.open(id, row.code)));
    if (isCorrect) {
      await this.#db.query("UPDATE one_time_codes SET failures = failures - 1 WHERE id = $1", [id]);
    }
    return this.#lockout.count(scope.customerId, `sent code ${scope.clientId ?? ""}`, isCorrect);
  }
}

function idOf({ customerId, clientId, reference }: CodeScope): string {
  return hashSecret(JSON.stringify([customerId, clientId, reference]));
}
