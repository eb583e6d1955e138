import { Type } from "@sinclair/typebox";
import { ACCOUNT_STATES } from "../engine/accounts/account.ts";
import { CORE_REFUSALS } from "../engine/core/core.ts";
import { POSTING_CAUSES } from "../engine/ledger.ts";
import { OneOf } from "../http/validation.ts";
import { CustomerId, Identifiers, Name, SignedAmount } from "./fields.ts";

// What is believed of the core's answers. docs/core-openapi.yaml is the whole contract.

const Person = Type.Object({ id: CustomerId, name: Name });

export const AccountsAnswer = Type.Object({
  accounts: Type.Array(
    Type.Object({
      id: Name,
      currency: Type.String({ pattern: "^[A-Z]{3}$", description: "an ISO 4217 code" }),
      identifiers: Identifiers,
      holder: Person,
      signatories: Type.Optional(Type.Array(Person, { minItems: 1, maxItems: 20 })),
      approvalsRequired: Type.Optional(Type.Integer({ minimum: 1, maximum: 20 })),
    }),
    { maxItems: 1000 },
  ),
});

export const BalanceAnswer = Type.Object({
  state: OneOf(ACCOUNT_STATES),
  balance: SignedAmount,
  available: SignedAmount,
});

export const MovementAnswer = Type.Object({
  key: Type.String(),
  state: OneOf(["held", "posted", "voided", "refused"]),
  reason: Type.Optional(OneOf(CORE_REFUSALS)),
});

const Text = Type.Optional(Type.String({ maxLength: 1000 }));

export const TransactionsAnswer = Type.Object({
  transactions: Type.Array(
    Type.Object({
      id: Name,
      amount: SignedAmount,
      bookedAt: Type.String({ format: "date-time" }),
      balanceAfter: Type.Optional(SignedAmount),
      key: Type.Optional(Type.String({ format: "uuid" })),
      cause: Type.Optional(OneOf(POSTING_CAUSES)),
      counterparty: Type.Optional(Type.Object({ name: Text, identifier: Text })),
      description: Text,
      reference: Text,
    }),
    { maxItems: 1000 },
  ),
  next: Type.Optional(Name),
});
