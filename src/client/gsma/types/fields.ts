export interface KeyValue {
  readonly key: string;
  readonly value: string;
}

export type Party = readonly KeyValue[];

/** One to three identifiers of an account, such as `{ msisdn: "+44012345678" }`. */
export type AccountId = Readonly<Record<string, string>>;

export type TransactionType =
  | "adjustment"
  | "billpay"
  | "deposit"
  | "disbursement"
  | "inttransfer"
  | "merchantpay"
  | "reversal"
  | "transfer"
  | "withdrawal";

export type DeliveryMethod = "directtoaccount" | "agent" | "personaldelivery";

export interface Fee {
  readonly feeType: string;
  readonly feeAmount: string;
  readonly feeCurrency: string;
}

export type Name = Partial<
  Record<"title" | "firstName" | "middleName" | "lastName" | "fullName" | "nativeName", string>
>;

export interface Kyc {
  readonly subjectName?: Name;
  readonly gender?: "m" | "f" | "u";
  readonly dateOfBirth?: string;
  readonly birthCountry?: string;
  readonly nationality?: string;
  readonly idDocument?: readonly ({ readonly idType: string } & Record<string, string>)[];
  readonly postalAddress?: { readonly country: string } & Record<string, string>;
  readonly contactPhone?: string;
  readonly emailAddress?: string;
  readonly occupation?: string;
  readonly employerName?: string;
}
