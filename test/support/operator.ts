import { randomInt } from "node:crypto";
import { expect } from "vitest";
import type { SandboxInfo } from "../../src/sandbox/handover.ts";
import { send } from "./http.ts";

export const PASSWORD = "correct horse battery";

type AccountOptions = { name?: string; identifiers?: object; [field: string]: unknown };

/** The admin and sandbox routes of a running server, as tests use them to set a scene. */
export function operator({
  url,
  adminUrl = url,
  adminToken,
}: Pick<SandboxInfo, "url" | "adminUrl" | "adminToken">) {
  const admin = (method: string, path: string, body?: unknown) =>
    send(method, adminUrl + path, { body, headers: { authorization: `Bearer ${adminToken}` } });

  const ok = async (method: string, path: string, body?: unknown) => {
    const answer = await admin(method, path, body);
    expect(answer.status, `${method} ${path}: ${answer.text}`).toBeLessThan(300);
    return answer.body;
  };

  const approvals = (customerId: string) => ok("GET", `/sandbox/approvals?customer=${customerId}`);

  return {
    admin,
    approvals,

    /** A new customer with one account, whose `accountid` is the customer's id. */
    async addCustomer({
      name = "Test Customer",
      identifiers = {},
      ...account
    }: AccountOptions = {}) {
      const id = `c${randomInt(2 ** 47)}`;
      const accounts = [
        {
          currency: "GBP",
          balance: "100",
          identifiers: { accountid: id, ...identifiers },
          ...account,
        },
      ];
      await ok("POST", "/admin/customers", { id, name, password: PASSWORD, accounts });
      return { id, name, ...accounts[0] };
    },

    addClient: (settings: object = {}) => ok("POST", "/admin/clients", settings),

    /** `{currency, balance, available}` of the account with that `accountid`. */
    account: ({ id }: { id: string }) => ok("GET", `/admin/accounts/accountid/${id}`),

    /** Answers the customer's oldest pending approval. */
    async decide({ id }: { id: string }, decision: "approve" | "reject" = "approve") {
      const [approval] = await approvals(id);
      expect(approval, `${id} has no pending approval`).toBeDefined();
      return ok("POST", `/sandbox/approvals/${approval.id}`, { decision });
    },

    now: async () => new Date((await ok("GET", "/sandbox/clock")).now),
    advance: async (advance: string) =>
      new Date((await ok("POST", "/sandbox/clock", { advance })).now),

    async expectBooksToBalance() {
      expect(await ok("GET", "/admin/ledger/verify")).toEqual({ ok: true, problems: [] });
    },
  };
}
