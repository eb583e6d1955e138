import { randomUUID } from "node:crypto";
import { inspect, isDeepStrictEqual } from "node:util";
import type { CoreAccount, CoreBalance, Movement } from "../../engine/core/core.ts";
import { type Amount, formatAmount, minorUnit } from "../../engine/money.ts";
import type { CoreConnection } from "../connection.ts";
import { HttpCore } from "../http-core.ts";

/** The core lacks an optional call, so its rules are skipped. */
export class NotServed extends Error {}

export function expectEqual(what: string, actual: unknown, wanted: unknown): void {
  if (isDeepStrictEqual(actual, wanted)) return;
  const show = (value: unknown): string => inspect(value, { breakLength: Infinity });
  throw new Error(`Expected ${what} to be ${show(wanted)}, but got ${show(actual)}`);
}

/** One check's view of the two test accounts. Whatever it leaves held is voided afterwards. */
export class Trial {
  readonly connection: CoreConnection;
  readonly core: HttpCore;
  readonly payer: CoreAccount;
  readonly payee: CoreAccount;
  /** The currency's smallest amount, which is all that a check posts. */
  readonly unit: Amount;
  readonly #keys: string[] = [];
  #before: CoreBalance[] = [];

  private constructor(connection: CoreConnection, payer: CoreAccount, payee: CoreAccount) {
    this.connection = connection;
    this.core = new HttpCore(connection);
    this.payer = payer;
    this.payee = payee;
    this.unit = minorUnit(payer.currency);
  }

  static async run(
    connection: CoreConnection,
    named: { readonly payer: string; readonly payee: string },
    check: (trial: Trial) => Promise<void>,
  ): Promise<void> {
    const core = new HttpCore(connection);
    const [payer] = await core.findAccounts({ identifier: named.payer });
    if (!payer) throw new Error("The look-up of --payer found no account");
    const payees = await core.findAccounts({ identifier: named.payee });
    const payee = payees.find(({ id, currency }) => currency === payer.currency && id !== payer.id);
    if (!payee) throw new Error(`The look-up of --payee found no other ${payer.currency} account`);
    const trial = new Trial(connection, payer, payee);
    trial.#before = await trial.#balances();
    if (trial.funds < trial.unit) throw new Error("The payer has no money available");
    try {
      await check(trial);
    } finally {
      await Promise.allSettled(trial.#keys.map((key) => core.void(key)));
    }
  }

  /** What the payer had available at the start. */
  get funds(): Amount {
    return this.#before[0]?.available ?? 0n;
  }

  newKey(): string {
    const key = randomUUID();
    this.#keys.push(key);
    return key;
  }

  movement(amount = this.unit, from = this.payer, to = this.payee): Movement {
    const money = { amount, currency: from.currency };
    const [debit, credit] = [
      { account: from.id, ...money },
      { account: to.id, ...money },
    ];
    return { debit, credit, fee: 0n, description: "payglot check-core" };
  }

  /** Compares both accounts with how they stood at the start. */
  async expectChange(change: { held?: Amount; paid?: Amount }): Promise<void> {
    const { held = 0n, paid = 0n } = change;
    const now = await this.#balances();
    const moved = (index: number, field: "balance" | "available"): string =>
      formatAmount((now[index]?.[field] ?? 0n) - (this.#before[index]?.[field] ?? 0n), 0);
    const payerHas = formatAmount(-held - paid, 0);
    expectEqual("the change in the payer's available money", moved(0, "available"), payerHas);
    expectEqual("the change in the payer's balance", moved(0, "balance"), formatAmount(-paid, 0));
    expectEqual("the change in the payee's balance", moved(1, "balance"), formatAmount(paid, 0));
  }

  #balances(): Promise<CoreBalance[]> {
    return Promise.all([this.payer, this.payee].map(({ id }) => this.core.balance(id)));
  }
}
