// Amounts are decimal strings, and dates RFC 3339. Names are those of the Mobile Money API 1.2.

export type * from "./accounts.ts";
export type * from "./bills.ts";
export type * from "./consents.ts";
export type * from "./fields.ts";
export type * from "./requests.ts";
export type * from "./transactions.ts";
