import { decimalsOf } from "./currencies.ts";

export { isCurrency } from "./currencies.ts";

/** Ten-thousandths of a currency unit. Never a float. */
export type Amount = bigint;

export interface Money {
  readonly amount: Amount;
  /** An ISO 4217 code. */
  readonly currency: string;
}

export const SCALE = 4;

/** 999999999999999999.9999: the most that a payment or a customer's account can hold. */
export const MAX_AMOUNT: Amount = 10n ** 22n - 1n;

const DECIMAL = /^(0|[1-9][0-9]{0,17})(?:\.([0-9]{1,4}))?$/;

export function isAmount(text: string): boolean {
  return DECIMAL.test(text);
}

/** Reads text that `isAmount` accepts: no sign, no leading zeros, at most four decimals. */
export function parseAmount(text: string): Amount {
  const match = DECIMAL.exec(text);
  if (!match) throw new RangeError("Not an amount");
  return BigInt(`${match[1]}${(match[2] ?? "").padEnd(SCALE, "0")}`);
}

/** Writes at least `minDecimals` decimals, and more where the amount has them. */
export function formatAmount(amount: Amount, minDecimals: number): string {
  const digits = (amount < 0n ? -amount : amount).toString().padStart(SCALE + 1, "0");
  const decimals = digits.slice(-SCALE);
  const fraction =
    minDecimals === SCALE ? decimals : decimals.replace(/0+$/, "").padEnd(minDecimals, "0");
  return `${amount < 0n ? "-" : ""}${digits.slice(0, -SCALE)}${fraction && `.${fraction}`}`;
}

/** Writes the amount with its currency's usual number of decimals, never rounding. */
export function formatMoney({ amount, currency }: Money): string {
  return formatAmount(amount, decimalsOf(currency));
}

/** The currency's smallest unit, such as a cent. */
export function minorUnit(currency: string): Amount {
  return 10n ** BigInt(SCALE - decimalsOf(currency));
}

/** Reads an amount that its currency can hold exactly. Leading and trailing zeros change nothing. */
export function parseMoney(text: string, currency: string): Money | undefined {
  const [, whole, fraction = ""] = /^(\d{1,40})(?:\.(\d{1,40}))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const plain = `${BigInt(whole)}.${fraction.replace(/0+$/, "") || "0"}`;
  const amount = isAmount(plain) ? parseAmount(plain) : undefined;
  const fits = amount !== undefined && amount % minorUnit(currency) === 0n;
  return fits ? { amount, currency } : undefined;
}
