import type { Account } from "../../../engine/accounts/account.ts";
import type { Transfer } from "../../../engine/ledger.ts";
import type { Amount, Money } from "../../../engine/money.ts";
import { priceOf } from "../../../engine/pricing.ts";
import type { Call } from "../call.ts";
import { productOf } from "../quotations/offer.ts";
import type { TransactionType } from "./schemas.ts";

/** API Service Definition, Transaction Types: the side that is an agent, shop or organisation. */
const BUSINESS_SIDE: Partial<Record<TransactionType, "debtorId" | "creditorId">> = {
  adjustment: "debtorId",
  deposit: "debtorId",
  disbursement: "debtorId",
  withdrawal: "creditorId",
  merchantpay: "creditorId",
  billpay: "creditorId",
};

const PURCHASES: readonly TransactionType[] = ["merchantpay", "billpay"];
const BUSINESS_IDENTIFIERS = ["organisationid", "serviceprovider", "storeid"] as const;

/**
 * The type whose fee a payment bears. The caller chooses a transaction's type, and every type moves
 * money alike. So one that costs less than a transfer is priced as a transfer, unless something
 * other than the caller's word shows that it is what it says.
 */
export async function pricedTypeOf(
  call: Call,
  type: TransactionType,
  payment: Transfer,
): Promise<TransactionType> {
  if (type === "transfer" || feeOf(call, type, payment) >= feeOf(call, "transfer", payment)) {
    return type;
  }
  return (await isBorneOut(call, type, payment)) ? type : "transfer";
}

export function feeOf({ services }: Call, type: TransactionType, money: Money): Amount {
  return priceOf(services.tariff, productOf(type), money)?.fee ?? 0n;
}

async function isBorneOut(call: Call, type: TransactionType, payment: Transfer): Promise<boolean> {
  const { actor, namesUser, settings, services } = call;
  // An adjustment that cites no transaction may be anything, so only the tariff can make it cheaper.
  const hasOwnPrice = services.tariff.fees.some(({ product }) => product === productOf(type));
  if (type === "adjustment" && !hasOwnPrice) return false;
  if (actor.trusted && !namesUser) return true;
  if (PURCHASES.includes(type) && settings.merchants !== "identified") return true;
  const side = BUSINESS_SIDE[type];
  const account = side && (await services.engine.read.find("account", payment[side]));
  return account !== undefined && isBusiness(account);
}

function isBusiness({ identifiers }: Account): boolean {
  return BUSINESS_IDENTIFIERS.some((type) => identifiers[type] !== undefined);
}
