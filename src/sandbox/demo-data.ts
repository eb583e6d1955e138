import type { CustomerInput } from "../admin/customers.ts";
import type { Seed } from "./seed.ts";

export const DEMO_PASSWORD = "demo-password";
export const DEMO_PAYER = { id: "demo-alice", msisdn: "+44012345678" };
export const DEMO_MERCHANT = { id: "demo-shop", accountid: "2999" };

/** Every customer's one-time code in the sandbox. */
export const SANDBOX_CODE = "123456";

// The identifiers, currencies and bill reference are those in the samples of GSMA's SDKs.
const BALANCES = { GBP: "100000", USD: "100000", RWF: "100000000" };

function customer(
  id: string,
  name: string,
  identifiers: Record<string, string>,
  signing: { signatories?: string[]; approvalsRequired?: number } = {},
): CustomerInput {
  const accounts = Object.entries(BALANCES).map(([currency, balance]) => ({
    currency,
    balance,
    identifiers,
    ...signing,
  }));
  return { id, name: `${name} (demo)`, password: DEMO_PASSWORD, accounts };
}

/** Made-up customers, so that a new sandbox has something to pay from and to. */
export const demoData: Seed = {
  customers: [
    customer(DEMO_PAYER.id, "Alice", { msisdn: DEMO_PAYER.msisdn }),
    customer("demo-bob", "Bob", { walletid: "1" }),
    customer("demo-carol", "Carol", { accountid: "1" }),
    customer(DEMO_MERCHANT.id, "Corner Shop", { accountid: DEMO_MERCHANT.accountid }),
    customer("demo-power", "City Power", { accountid: "demo-power" }),
    customer(
      "demo-company",
      "Three Partners Ltd",
      { accountid: "demo-company" },
      { signatories: [DEMO_PAYER.id, "demo-bob", "demo-carol"], approvalsRequired: 2 },
    ),
  ],
  bills: Object.keys(BALANCES).map((currency) => ({
    reference: "REF-000001",
    payer: { accountid: "1" },
    payee: { accountid: "demo-power" },
    currency,
    amount: "5000",
    minimumAmount: "1",
    description: "Electricity (demo)",
  })),
};
