import { composeIBAN } from "ibantools";
import type { CustomerInput } from "../admin/customers.ts";
import { SCA_METHOD_TYPES } from "../engine/accounts/account.ts";
import type { Reader } from "../engine/storage.ts";
import type { DemoSignIns } from "../web/context.ts";
import type { Seed } from "./seed.ts";

export const DEMO_PASSWORD = "demo-password";
export const DEMO_PAYER = {
  id: "demo-alice",
  msisdn: "+44012345678",
  sortCodeAccountNumber: "00000010000001",
};
/** Banks with the second DFSP of the Mojaloop hub. */
export const DEMO_ELSEWHERE = { id: "demo-dana", msisdn: "+44012345679", bankname: "demobank" };
export const DEMO_MERCHANT = { id: "demo-shop", accountid: "2999" };

/** Every customer's one-time code in the sandbox. */
export const SANDBOX_CODE = "123456";

// The mobile money identifiers, the first three currencies and the bill reference are those in the samples of GSMA's SDKs.
const BALANCES = { GBP: "100000", USD: "100000", RWF: "100000000", EUR: "100000", AED: "100000" };

const iban = (countryCode: string, bban: string): { iban: string } => ({
  iban: `${composeIBAN({ countryCode, bban })}`,
});

// The bank and branch codes are made up.
const bankIdentifiers: Record<string, (number: number) => Record<string, string>> = {
  GBP: (n) => ({
    sortCodeAccountNumber: `0000001000000${n}`,
    ...iban("GB", `PGLT0000001000000${n}`),
  }),
  EUR: (n) => iban("DE", `00000000100000000${n}`),
  AED: (n) => iban("AE", `999000000001000000${n}`),
};

function customer(
  number: number,
  id: string,
  name: string,
  identifiers: Record<string, string>,
  signing: { signatories?: string[]; approvalsRequired?: number } = {},
): CustomerInput {
  const accounts = Object.entries(BALANCES).map(([currency, balance]) => ({
    currency,
    balance,
    identifiers: { ...identifiers, ...bankIdentifiers[currency]?.(number) },
    ...signing,
  }));
  return { id, name: `${name} (demo)`, password: DEMO_PASSWORD, accounts };
}

/** Made-up customers, so that a new sandbox has something to pay from and to. */
export const demoData: Seed = {
  customers: [
    customer(1, DEMO_PAYER.id, "Alice", { msisdn: DEMO_PAYER.msisdn }),
    {
      ...customer(2, "demo-bob", "Bob", { walletid: "1" }),
      scaMethods: SCA_METHOD_TYPES.map((type) => ({ type })),
    },
    customer(3, "demo-carol", "Carol", { accountid: "1" }),
    customer(4, DEMO_MERCHANT.id, "Corner Shop", { accountid: DEMO_MERCHANT.accountid }),
    customer(5, "demo-power", "City Power", { accountid: "demo-power" }),
    customer(
      6,
      "demo-company",
      "Three Partners Ltd",
      { accountid: "demo-company" },
      { signatories: [DEMO_PAYER.id, "demo-bob", "demo-carol"], approvalsRequired: 2 },
    ),
    customer(7, DEMO_ELSEWHERE.id, "Dana", {
      msisdn: DEMO_ELSEWHERE.msisdn,
      bankname: DEMO_ELSEWHERE.bankname,
    }),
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

/** The demo customers that this database has, for the sign-in page to offer. */
export async function findDemoSignIns(read: Reader): Promise<DemoSignIns> {
  const found = await Promise.all(
    (demoData.customers ?? []).map(({ id }) => read.find("customer", id)),
  );
  const customers = found.flatMap((each) => (each ? [{ id: each.id, name: each.name }] : []));
  return { customers, password: DEMO_PASSWORD, code: SANDBOX_CODE };
}
