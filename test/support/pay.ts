import type { SandboxInfo } from "../../src/sandbox/handover.ts";
import { basic, send } from "./http.ts";

export interface Transfer {
  from: { id: string };
  to: { id: string };
  amount?: string;
  headers?: Record<string, string>;
}

/** A GSMA transfer between test customers, for tests that need a payment and not a standard. */
export function pay(
  { url, client }: Pick<SandboxInfo, "url" | "client">,
  { from, to, amount = "1", headers }: Transfer,
) {
  return send("POST", `${url}/1.2.0/mm/transactions/type/transfer`, {
    headers: { authorization: basic(client), ...headers },
    body: {
      amount,
      currency: "GBP",
      debitParty: [{ key: "accountid", value: from.id }],
      creditParty: [{ key: "accountid", value: to.id }],
    },
  });
}
