import { BerlinError } from "../errors.ts";

export const SERVICES = ["payments", "bulk-payments", "periodic-payments"] as const;
export type Service = (typeof SERVICES)[number];

export interface Product {
  /** The name of the JSON product, by which the tariff knows both forms. */
  readonly scheme: string;
  readonly isXml: boolean;
  /** Only euros, and only to an IBAN. */
  readonly isEuro: boolean;
  readonly isSepa: boolean;
  /** The creditor's bank confirms the credit. */
  readonly isInstant: boolean;
}

const SCHEMES = new Map([
  ["sepa-credit-transfers", { isEuro: true, isSepa: true, isInstant: false }],
  ["instant-sepa-credit-transfers", { isEuro: true, isSepa: true, isInstant: true }],
  ["target-2-payments", { isEuro: true, isSepa: false, isInstant: false }],
  ["cross-border-credit-transfers", { isEuro: false, isSepa: false, isInstant: false }],
]);

export const SCHEME_NAMES: readonly string[] = [...SCHEMES.keys()];

export function productNamed(name: string): Product {
  const scheme = name.replace(/^pain\.001-/, "");
  const rules = SCHEMES.get(scheme);
  if (rules) return { scheme, isXml: scheme !== name, ...rules };
  const known = SCHEME_NAMES.join(", ");
  throw new BerlinError(
    "PRODUCT_UNKNOWN",
    `must be one of ${known}, or that after pain.001-`,
    "payment-product",
  );
}
