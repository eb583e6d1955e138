import { type Static, Type } from "@sinclair/typebox";
import { SCA_METHOD_TYPES } from "../engine/accounts/account.ts";
import { isUnique, listIdentifiers } from "../engine/accounts/identifiers.ts";
import type { NewAccount, NewCustomer, OpeningConflict } from "../engine/accounts/open.ts";
import { parseAmount } from "../engine/money.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../http/validation.ts";
import { hashPassword } from "../security/secrets.ts";
import { DEFAULT_TOKEN_SECONDS } from "../security/tokens.ts";
import { AccountChange, renderAccount, toLimits } from "./accounts.ts";
import { CustomerId, checkIdentifier, Identifiers, Name, requireCustomer } from "./fields.ts";
import type { AdminServices } from "./services.ts";

const MAX_SIGNATORIES = 20;
const MAX_TOKEN_SECONDS = 90 * 86_400;

const AccountInput = Type.Object(
  {
    currency: CurrencyCode,
    balance: Type.Optional(AmountText),
    identifiers: Identifiers,
    ...AccountChange.properties,
    signatories: Type.Optional(
      Type.Array(CustomerId, { minItems: 1, maxItems: MAX_SIGNATORIES, uniqueItems: true }),
    ),
    approvalsRequired: Type.Optional(Type.Integer({ minimum: 1 })),
  },
  CLOSED,
);

const ScaMethodInput = Type.Object(
  {
    type: OneOf(SCA_METHOD_TYPES),
    id: Type.Optional(Type.String({ minLength: 1, maxLength: 35 })),
    name: Type.Optional(Name),
  },
  CLOSED,
);

export const CustomerInput = Type.Object(
  {
    id: CustomerId,
    name: Name,
    password: Type.Optional(Name),
    scaMethods: Type.Optional(Type.Array(ScaMethodInput, { maxItems: 10 })),
    accounts: Type.Optional(Type.Array(AccountInput, { maxItems: 1000 })),
  },
  CLOSED,
);
export type CustomerInput = Static<typeof CustomerInput>;

const TokenInput = Type.Object(
  {
    clientId: Name,
    expiresIn: Type.Optional(Type.Integer({ minimum: 1, maximum: MAX_TOKEN_SECONDS })),
  },
  CLOSED,
);

const params = Type.Object({ id: Name });

export function customerRoutes(app: App, { engine, clients, tokens }: AdminServices): void {
  app.post(
    "/admin/customers",
    { schema: { summary: "Add a customer with accounts", body: CustomerInput } },
    async ({ body }, reply) => {
      const accounts = await engine.openCustomers([await toNewCustomer(body, "")]);
      if (!Array.isArray(accounts)) throw describeConflict(accounts);
      reply.code(201);
      return { id: body.id, name: body.name, accounts: accounts.map(renderAccount) };
    },
  );

  app.get(
    "/admin/customers/:id",
    { schema: { summary: "Read a customer", params } },
    async ({ params: { id } }) => ({
      id,
      name: (await requireCustomer(engine.read, id)).name,
      accounts: await Promise.all(
        (await engine.read.accountsOf(id)).map((each) =>
          engine.withBalance(each).then(renderAccount),
        ),
      ),
    }),
  );

  // For a provider that has signed the customer in by its own means.
  app.post(
    "/admin/customers/:id/tokens",
    { schema: { summary: "Issue a token for a customer", params, body: TokenInput } },
    async (request, reply) => {
      const { clientId, expiresIn = DEFAULT_TOKEN_SECONDS } = request.body;
      const customer = await requireCustomer(engine.read, request.params.id);
      if (!(await clients.find(clientId)))
        throw new Problem("not_found", "matches no client", "clientId");
      reply.code(201);
      return {
        token: await tokens.issue({ clientId, customerId: customer.id }, expiresIn),
        expiresIn,
      };
    },
  );
}

/** `prefix` goes before the name of any field at fault. */
export async function toNewCustomer(
  input: CustomerInput,
  prefix: string,
  knownHash?: string,
): Promise<NewCustomer> {
  const { id, name, password, accounts = [] } = input;
  const scaMethods = input.scaMethods?.map((method) => ({ id: method.type, ...method }));
  if (scaMethods && new Set(scaMethods.map((method) => method.id)).size < scaMethods.length) {
    throw new Problem("malformed", "must each have an id of their own", `${prefix}scaMethods`);
  }
  return {
    id,
    name,
    scaMethods,
    accounts: accounts.map((account, index) =>
      toNewAccount(account, `${prefix}accounts[${index}]`),
    ),
    passwordHash:
      password === undefined ? undefined : (knownHash ?? (await hashPassword(password))),
  };
}

export function describeConflict(conflict: OpeningConflict): Problem {
  const customer = `Customer ${conflict.customerId}`;
  if (conflict.reason === "customer_exists")
    return new Problem("conflict", `${customer} exists already`);
  if (conflict.reason === "accounts_in_core") {
    return new Problem(
      "conflict",
      `${customer} cannot be given accounts here: the core holds them`,
    );
  }
  if (conflict.reason === "unknown_signatory") {
    return new Problem(
      "malformed",
      `${customer} names the unknown signatory ${conflict.signatory}`,
    );
  }
  const { type, value } = conflict.identifier;
  return new Problem(
    "conflict",
    `${customer} cannot have ${type} ${value}: it names one customer, and one account per currency`,
  );
}

function toNewAccount(input: Static<typeof AccountInput>, field: string): NewAccount {
  const identifiers = listIdentifiers(input.identifiers);
  for (const each of identifiers) checkIdentifier(each, `${field}.identifiers.${each.type}`);
  if (!identifiers.some(isUnique)) {
    throw new Problem(
      "missing",
      "needs one that is unique, such as accountid",
      `${field}.identifiers`,
    );
  }
  if ((input.approvalsRequired ?? 1) > (input.signatories?.length ?? 1)) {
    throw new Problem("malformed", "must not exceed the signatories", `${field}.approvalsRequired`);
  }
  return {
    ...input,
    balance: parseAmount(input.balance ?? "0"),
    limits: toLimits(input.limits ?? {}),
  };
}
