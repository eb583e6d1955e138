import { randomUUID } from "node:crypto";
import type { Operator } from "./operator.ts";
import type {
  Approval,
  Balance,
  ClientSettings,
  Credentials,
  Customer,
  Decision,
  Fault,
  Identifiers,
  NewCustomer,
  NewFault,
  PendingPayment,
} from "./types.ts";
import { type Waiting, waitFor } from "./wait.ts";

export interface Choice {
  /** Where the customer has a choice. The default is the first account that fits. */
  readonly account?: Identifiers;
}

/** The sandbox's admin routes, typed. */
export interface Controls {
  readonly customers: {
    create(customer: NewCustomer): Promise<Customer>;
    get(id: string): Promise<Customer>;
    /** Takes one identifier, and a currency where it names several accounts. */
    balance(account: Identifiers, currency?: string): Promise<Balance>;
  };
  readonly clients: {
    /** Registers a third party with new secrets, a key and a certificate. */
    create(settings?: ClientSettings): Promise<Credentials>;
    update(clientId: string, settings: ClientSettings): Promise<void>;
  };
  readonly approvals: {
    list(customerId?: string): Promise<Approval[]>;
    /** Answers the customer's oldest pending approval, and waits for one if there is none yet. */
    approve(customerId: string, options?: Choice & Waiting): Promise<Approval>;
    reject(customerId: string, options?: Waiting): Promise<Approval>;
    /** Plays the customer through a redirect, and returns the address that they come back to. */
    authorize(
      url: string,
      customerId: string,
      options?: Choice & { readonly decision?: Decision },
    ): Promise<string>;
  };
  readonly clock: {
    now(): Promise<Date>;
    /** Takes an ISO 8601 duration such as `P1D`, and resolves once the work that fell due has run. */
    advance(duration: string): Promise<Date>;
  };
  readonly faults: {
    add(fault: NewFault): Promise<Fault>;
    list(): Promise<Fault[]>;
    remove(id: string): Promise<void>;
    clear(): Promise<void>;
  };
  /** Payments that wait for the payment rails. */
  readonly rails: {
    pending(): Promise<PendingPayment[]>;
    settle(paymentId: string): Promise<PendingPayment>;
    reject(paymentId: string): Promise<PendingPayment>;
  };
}

const escaped = encodeURIComponent;

export function createControls(call: Operator): Controls {
  const timeOf = async (answer: Promise<{ now: string }>): Promise<Date> =>
    new Date((await answer).now);
  const report = (id: string, outcome: string): Promise<PendingPayment> =>
    call("POST", `/admin/rails/payments/${escaped(id)}`, { outcome });
  return {
    customers: customerControls(call),
    clients: {
      create: (settings = {}) => call("POST", "/sandbox/clients", settings),
      async update(id, settings) {
        await call("PATCH", `/admin/clients/${escaped(id)}`, settings);
      },
    },
    approvals: approvalControls(call),
    clock: {
      now: () => timeOf(call("GET", "/sandbox/clock")),
      advance: (advance) => timeOf(call("POST", "/sandbox/clock", { advance })),
    },
    faults: {
      add: (fault) => call("POST", "/sandbox/faults", fault),
      list: () => call("GET", "/sandbox/faults"),
      remove: (id) => call("DELETE", `/sandbox/faults/${escaped(id)}`),
      clear: () => call("DELETE", "/sandbox/faults"),
    },
    rails: {
      pending: () => call("GET", "/admin/rails/payments"),
      settle: (id) => report(id, "creditor_credited"),
      reject: (id) => report(id, "rejected"),
    },
  };
}

function customerControls(call: Operator): Controls["customers"] {
  return {
    create: ({ id = `customer-${randomUUID()}`, name = "Test Customer", ...rest }) =>
      call("POST", "/admin/customers", { id, name, ...rest }),
    get: (id) => call("GET", `/admin/customers/${escaped(id)}`),
    async balance(account, currency) {
      const [type, value] = Object.entries(account).find(([, each]) => each !== undefined) ?? [];
      if (!type || !value) throw new Error('Name the account, as in { msisdn: "+44012345678" }');
      const query = currency === undefined ? "" : `?currency=${escaped(currency)}`;
      return call("GET", `/admin/accounts/${escaped(type)}/${escaped(value)}${query}`);
    },
  };
}

function approvalControls(call: Operator): Controls["approvals"] {
  const list = (customer?: string): Promise<Approval[]> =>
    call("GET", `/sandbox/approvals${customer ? `?customer=${escaped(customer)}` : ""}`);
  const answer =
    (decision: Decision) =>
    async (customer: string, options: Choice & Waiting = {}): Promise<Approval> => {
      const { id } = await waitFor(
        async () => (await list(customer))[0],
        () => `${customer} has no pending approval`,
        options,
      );
      const { account } = options;
      return call("POST", `/sandbox/approvals/${escaped(id)}`, { decision, account });
    };
  return {
    list,
    approve: answer("approve"),
    reject: answer("reject"),
    async authorize(url, customer, { decision = "approve", account } = {}) {
      const body = { url, customer, decision, account };
      return (await call<{ redirect: string }>("POST", "/sandbox/authorize", body)).redirect;
    },
  };
}
