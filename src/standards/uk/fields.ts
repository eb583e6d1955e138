import { type Static, type TObject, type TProperties, type TString, Type } from "@sinclair/typebox";
import type { Account } from "../../engine/accounts/account.ts";
import {
  findIdentifierFault,
  type Identifier,
  type IdentifierType,
  normalValue,
} from "../../engine/accounts/identifiers.ts";
import { formatMoney, type Money, parseMoney } from "../../engine/money.ts";
import { CLOSED, CurrencyCode, OneOf } from "../../http/validation.ts";
import { badRequest } from "./errors.ts";
import type { Version } from "./versions.ts";

export function Text(maxLength: number): TString {
  return Type.String({ minLength: 1, maxLength });
}

/** An object with these required fields, these optional ones and no others. */
export function Fields(required: TProperties, optional: TProperties = {}): TObject {
  return Type.Object({ ...required, ...Type.Partial(Type.Object(optional)).properties }, CLOSED);
}

export const DateTime = Type.String({ format: "date-time" });

export const CurrencyAmount = Type.Object(
  {
    Amount: Type.String({
      pattern: "^\\d{1,13}(\\.\\d{1,5})?$",
      description: "a decimal string of up to 13 digits and 5 decimals",
    }),
    Currency: CurrencyCode,
  },
  CLOSED,
);

export type CurrencyAmount = Static<typeof CurrencyAmount>;

const PROXY_CODES =
  "BIID CCPT CINC COID COTX CUST DNAM DRLC EIDN EMAL EWAL LEIC MBNO NIDN PVTX SHID SOSE TELE TOKN UBIL VIPN";

const accountFields = {
  SchemeName: Text(256),
  Identification: Text(256),
  Name: Type.Optional(Text(350)),
  SecondaryIdentification: Type.Optional(Text(34)),
};

const AccountProxy = Type.Object(
  {
    Identification: Text(2048),
    Code: OneOf(PROXY_CODES.split(" ")),
    Type: Type.Optional(Text(35)),
  },
  CLOSED,
);

export type CashAccount = Static<TObject<typeof accountFields>>;

export function CashAccount(
  version: Version,
  more: TProperties = {},
): TObject<typeof accountFields> {
  const proxy: TProperties = version === "v3.1" ? {} : { Proxy: Type.Optional(AccountProxy) };
  return Type.Object({ ...accountFields, ...proxy, ...more } as typeof accountFields, CLOSED);
}

// Card numbers (`UK.OBIE.PAN`) are left out: Payglot keeps none.
const v3Schemes: [string, IdentifierType][] = [
  ["UK.OBIE.SortCodeAccountNumber", "sortCodeAccountNumber"],
  ["UK.OBIE.IBAN", "iban"],
  ["UK.OBIE.BBAN", "bankaccountno"],
  ["UK.OBIE.Paym", "msisdn"],
];

const schemes: Record<Version, ReadonlyMap<string, IdentifierType>> = {
  "v3.1": new Map(v3Schemes),
  "v4.0": new Map([...v3Schemes, ["UK.OBIE.Wallet", "walletid"]]),
};

export function toIdentifier(
  { SchemeName, Identification }: CashAccount,
  version: Version,
  path: string,
): Identifier {
  const type = schemes[version].get(SchemeName);
  if (!type) {
    const expected = `must be one of ${[...schemes[version].keys()].join(", ")}`;
    throw badRequest("Unsupported.Scheme", `${path}.SchemeName`, expected);
  }
  const identifier = { type, value: Identification };
  const expected = findIdentifierFault(identifier);
  if (expected)
    throw badRequest(
      "Unsupported.AccountIdentifier",
      `${path}.Identification`,
      `must be ${expected}`,
    );
  return identifier;
}

export function toMoney({ Amount, Currency }: CurrencyAmount, path: string): Money {
  const money = parseMoney(Amount, Currency);
  if (!money)
    throw badRequest(
      "Field.Invalid",
      `${path}.Amount`,
      `has more decimals than ${Currency} allows`,
    );
  return money;
}

export function renderMoney(money: Money): CurrencyAmount {
  return { Amount: formatMoney(money), Currency: money.currency };
}

/** Undefined for an account that none of the version's schemes can name. */
export function renderAccount(
  { name, identifiers }: Account,
  version: Version,
): CashAccount | undefined {
  for (const [SchemeName, type] of schemes[version]) {
    const value = identifiers[type];
    if (!value) continue;
    // The normal form of a phone number has lost its +.
    const Identification = type === "msisdn" ? value : normalValue({ type, value });
    return { SchemeName, Identification, Name: [...name].slice(0, 70).join("") };
  }
  return undefined;
}
