import { type Static, Type } from "@sinclair/typebox";
import {
  ACCOUNT_STATES,
  type Account,
  type AccountLimits,
  available,
} from "../engine/accounts/account.ts";
import { UNIQUE_IDENTIFIER_TYPES } from "../engine/accounts/identifiers.ts";
import type { Engine } from "../engine/engine.ts";
import type { Cap } from "../engine/limits.ts";
import { formatMoney } from "../engine/money.ts";
import type { App } from "../http/app.ts";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../http/validation.ts";
import { Name, optionalAmount, requireAccount } from "./fields.ts";

const CapInput = Type.Partial(
  Type.Object({
    maxCount: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }),
    maxValue: AmountText,
  }),
  CLOSED,
);

const LimitsInput = Type.Partial(
  Type.Object({
    minAmount: AmountText,
    maxAmount: AmountText,
    maxBalance: AmountText,
    daily: CapInput,
    weekly: CapInput,
    monthly: CapInput,
    lifetime: CapInput,
  }),
  CLOSED,
);

export const AccountChange = Type.Partial(
  Type.Object({ state: OneOf(ACCOUNT_STATES), limits: LimitsInput }),
  CLOSED,
);

export const ACCOUNT_PATH = "/admin/accounts/:identifierType/:value";
export const AccountParams = Type.Object({
  identifierType: OneOf(UNIQUE_IDENTIFIER_TYPES),
  value: Name,
});
const querystring = Type.Object({ currency: Type.Optional(CurrencyCode) }, CLOSED);

export function accountRoutes(app: App, engine: Engine): void {
  const idOf = async (
    { identifierType: type, value }: Static<typeof AccountParams>,
    { currency }: Static<typeof querystring>,
  ): Promise<string> => (await requireAccount(engine.read, [{ type, value }], currency, type)).id;

  app.get(
    ACCOUNT_PATH,
    { schema: { summary: "Read an account's balance", params: AccountParams, querystring } },
    async (request) => {
      const account = await engine.read.find("account", await idOf(request.params, request.query));
      return account && renderBalance(await engine.withBalance(account));
    },
  );

  app.patch(
    ACCOUNT_PATH,
    {
      schema: {
        summary: "Change an account's state or limits",
        params: AccountParams,
        querystring,
        body: AccountChange,
      },
    },
    async (request) => {
      const { state, limits } = request.body;
      const change = { state, limits: limits && toLimits(limits) };
      const account = await engine.changeAccount(await idOf(request.params, request.query), change);
      return renderAccount(await engine.withBalance(account));
    },
  );
}

export function toLimits(input: Static<typeof LimitsInput>): AccountLimits {
  const cap = (given: Static<typeof CapInput> | undefined): Cap | undefined =>
    given && { maxCount: given.maxCount, maxValue: optionalAmount(given.maxValue) };
  return {
    minAmount: optionalAmount(input.minAmount),
    maxAmount: optionalAmount(input.maxAmount),
    maxBalance: optionalAmount(input.maxBalance),
    daily: cap(input.daily),
    weekly: cap(input.weekly),
    monthly: cap(input.monthly),
    lifetime: cap(input.lifetime),
  };
}

export function renderAccount(account: Account): object {
  const { identifiers, state, signatories, approvalsRequired } = account;
  const limits = renderAmounts(account.limits, account.currency);
  return { ...renderBalance(account), identifiers, state, limits, signatories, approvalsRequired };
}

/** A copy of the value in which every amount is a decimal string. */
export function renderAmounts(value: object, currency: string): object {
  const text = JSON.stringify(value, (_key, amount: unknown) =>
    typeof amount === "bigint" ? formatMoney({ amount, currency }) : amount,
  );
  return JSON.parse(text);
}

function renderBalance(account: Account): object {
  const { currency } = account;
  return renderAmounts(
    { currency, balance: account.balance, available: available(account) },
    currency,
  );
}
