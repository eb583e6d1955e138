import { randomUUID } from "node:crypto";
import type { CoreConnection } from "../connection.ts";
import { HttpCore, pathOf } from "../http-core.ts";
import { LOOK_UP_CHECKS } from "./look-ups.ts";
import { MOVEMENT_CHECKS } from "./movements.ts";
import { TRANSACTION_CHECKS } from "./transactions.ts";
import { expectEqual, NotServed, Trial } from "./trial.ts";

export interface CheckSubject {
  readonly connection: CoreConnection;
  /** The same address with a wrong token. */
  readonly stranger: CoreConnection;
  /** Two test accounts, as directory keys. Without them no money is touched. */
  readonly accounts?: { readonly payer: string; readonly payee: string };
}

export interface CheckResult {
  readonly rule: string;
  readonly result: "ok" | "failed" | "skipped";
  readonly reason?: string;
}

const BASIC_CHECKS: Record<string, (subject: CheckSubject) => Promise<void>> = {
  async "a wrong token is refused"({ stranger }) {
    const lookUp = await stranger.send("POST", "/lookups", { customer: randomUUID() });
    const status = await stranger.send("GET", pathOf(randomUUID()));
    expectEqual("the statuses", [lookUp.status, status.status], [401, 401]);
  },
  async "an unknown identifier or customer has no accounts"({ connection }) {
    for (const query of [{ identifier: `accountid:${randomUUID()}` }, { customer: randomUUID() }]) {
      expectEqual("the accounts", await new HttpCore(connection).findAccounts(query), []);
    }
  },
  async "an unknown key has no status, and cannot be posted or voided"({ connection }) {
    const path = pathOf(randomUUID());
    for (const [method, step] of [
      ["POST", "/post"],
      ["POST", "/void"],
      ["GET", ""],
    ] as const) {
      const { status } = await connection.send(method, path + step);
      expectEqual(`the status of ${method} /movements/{key}${step}`, status, 404);
    }
  },
};

/** Tries each rule of the contract in turn. */
export async function* runChecks(subject: CheckSubject): AsyncGenerator<CheckResult> {
  for (const [rule, check] of Object.entries(BASIC_CHECKS)) {
    yield judge(rule, () => check(subject));
  }
  const { connection, accounts } = subject;
  const checks = { ...LOOK_UP_CHECKS, ...MOVEMENT_CHECKS, ...TRANSACTION_CHECKS };
  for (const [rule, check] of Object.entries(checks)) {
    yield accounts
      ? judge(rule, () => Trial.run(connection, accounts, check))
      : { rule, result: "skipped" };
  }
}

async function judge(rule: string, check: () => Promise<void>): Promise<CheckResult> {
  try {
    await check();
    return { rule, result: "ok" };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    return {
      rule,
      result: error instanceof NotServed ? "skipped" : "failed",
      reason: message || code,
    };
  }
}
