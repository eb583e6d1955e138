import { type Static, Type } from "@sinclair/typebox";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../../../http/validation.ts";
import { AccountIdentifier, KeyValues, OptionalText, origin, RequiredText } from "../fields.ts";
import { TransactionType } from "../transactions/schemas.ts";

const MAX_LIFETIME_SECONDS = 30 * 86_400;
const UP_TO_50 = { maxItems: 50 };

const Channel = Type.Object({ channelType: RequiredText }, CLOSED);
const Use = Type.Object(
  { transactionType: TransactionType, transactionSubtype: OptionalText() },
  CLOSED,
);

export const Code = Type.Object(
  {
    amount: Type.Optional(AmountText),
    currency: Type.Optional(CurrencyCode),
    amountType: Type.Optional(OneOf(["exact", "maximum"])),
    codeLifetime: Type.Optional(Type.Integer({ minimum: 1, maximum: MAX_LIFETIME_SECONDS })),
    holdFundsIndicator: Type.Optional(Type.Boolean()),
    redemptionAccountIdentifiers: Type.Optional(
      Type.Array(AccountIdentifier, { minItems: 1, ...UP_TO_50 }),
    ),
    redemptionChannels: Type.Optional(Type.Array(Channel, UP_TO_50)),
    redemptionTransactionTypes: Type.Optional(Type.Array(Use, UP_TO_50)),
    metadata: Type.Optional(KeyValues),
    ...origin,
  },
  CLOSED,
);
export type CodeBody = Static<typeof Code>;

export const CodeState = OneOf(["active", "expired", "cancelled"]);
export type CodeState = Static<typeof CodeState>;

export const Cancellation = Type.Object({ codeState: OneOf(["cancelled"]) });
