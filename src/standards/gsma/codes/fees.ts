import type { Amount, Money } from "../../../engine/money.ts";
import type { Call } from "../call.ts";
import { feeOf } from "../transactions/pricing.ts";
import { TransactionType } from "../transactions/schemas.ts";
import type { CodeBody } from "./schemas.ts";

/**
 * The most that redeeming the code can cost its payer, who is shown it. The fee cannot come out
 * of an exact amount, as it does out of a maximum.
 */
export function maxFeeOf(call: Call, body: CodeBody, money: Money): Amount | undefined {
  const named = (body.redemptionTransactionTypes ?? []).map((use) => use.transactionType);
  // A cheaper type may be priced as a transfer.
  const types: readonly TransactionType[] =
    named.length > 0 ? [...named, "transfer"] : TransactionType.enum;
  const fees = types.map((type) => feeOf(call, type, money));
  return fees.sort((one, other) => Number(other - one))[0] || undefined;
}
