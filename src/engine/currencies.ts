// ISO 4217. Codes are only ever added: accounts and payments outlive their currency's withdrawal,
// and must keep its decimals. test/rules/spellings.test.ts notices a code that is missing.

const CURRENCIES_BY_DECIMALS = {
  // From XAG on, ISO 4217 gives no minor unit: metals, units of account and the test code.
  0: `BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF
    XAG XAU XBA XBB XBC XBD XDR XPD XPT XSU XTS XUA`,
  2: `AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BOV BRL BSD BTN BWP BYN
    BZD CAD CDF CHE CHF CHW CNY COP COU CRC CUC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP
    GBP GEL GHS GIP GMD GTQ GYD HKD HNL HTG HUF IDR ILS INR IRR JMD KES KGS KHR KPW KYD KZT LAK
    LBP LKR LRD LSL MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK
    NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP
    STN SVC SYP SZL THB TJS TMT TOP TRY TTD TWD TZS UAH USD USN UYU UZS VED VES WST XAD XCD XCG
    YER ZAR ZMW ZWG`,
  3: "BHD IQD JOD KWD LYD OMR TND",
  4: "CLF UYW",
};

const decimals = new Map(
  Object.entries(CURRENCIES_BY_DECIMALS).flatMap(([count, codes]) =>
    codes.split(/\s+/).map((code) => [code, Number(count)] as const),
  ),
);

/** Whether a payment, limit, account or tariff may be in it. */
export function isCurrency(code: string): boolean {
  return decimals.has(code);
}

/** XXX is ISO 4217's code for "no currency". */
export function isNotMoney(code: string): boolean {
  return code === "XXX";
}

/** Stored records may be in XXX. Their amounts were whole numbers. */
export function decimalsOf(code: string): number {
  return decimals.get(code) ?? (isNotMoney(code) ? 0 : 2);
}
