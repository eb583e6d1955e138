import { type Account, systemAccountId } from "../../../engine/accounts/account.ts";
import type { Transfer } from "../../../engine/ledger.ts";
import type { Amount, Money } from "../../../engine/money.ts";
import { priceOf } from "../../../engine/pricing.ts";
import type { Call } from "../call.ts";
import { STANDARD } from "../settings.ts";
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

export interface Priced extends Transfer {
  readonly receivingCurrency: string;
}

/** The tariff's name for a type of transaction. */
export function productOf(type: string): string {
  return `${STANDARD}/${type}`;
}

/**
 * The type whose fee a payment bears. The caller chooses a transaction's type, and every type moves
 * money alike. So one that costs less than a transfer is priced as a transfer, unless the payment
 * is evidently of that type, or the provider has chosen to take the caller's word.
 */
export async function pricedTypeOf(
  call: Call,
  type: TransactionType,
  payment: Priced,
): Promise<TransactionType> {
  if (type === "transfer" || feeOf(call, type, payment) >= feeOf(call, "transfer", payment)) {
    return type;
  }
  return (await keepsOwnPrice(call, type, payment)) ? type : "transfer";
}

export function feeOf({ services }: Call, type: TransactionType, money: Money): Amount {
  return priceOf(services.tariff, productOf(type), money)?.fee ?? 0n;
}

async function keepsOwnPrice(call: Call, type: TransactionType, payment: Priced): Promise<boolean> {
  const { actor, namesUser, settings, services } = call;
  if (actor.trusted && !namesUser) return true;
  const { currency, receivingCurrency, creditorId } = payment;
  if (type === "inttransfer") {
    return receivingCurrency !== currency || creditorId === systemAccountId("clearing", currency);
  }
  const isInTariff = services.tariff.fees.some(
    (rule) => rule.product === productOf(type) && (rule.currency ?? currency) === currency,
  );
  if (type === "adjustment") {
    // One that cites no transaction may be anything, so it needs both the tariff and a business.
    if (!isInTariff) return false;
  } else if (settings.merchants !== "identified" && (isInTariff || PURCHASES.includes(type))) {
    return true;
  }
  const side = BUSINESS_SIDE[type];
  const account = side && (await services.engine.read.find("account", payment[side]));
  return account !== undefined && isBusiness(account);
}

function isBusiness({ identifiers }: Account): boolean {
  return BUSINESS_IDENTIFIERS.some((type) => identifiers[type] !== undefined);
}
